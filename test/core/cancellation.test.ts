import { expect } from 'chai';
import sinon from 'sinon';
import { Cancellation } from '../../core/cancellation.js';

describe('Cancellation', () => {
  it('tells each listener once, and keeps the first reason', () => {
    const cancellation = new Cancellation();
    const [kept, stopped, late] = [sinon.spy(), sinon.spy(), sinon.spy()];
    cancellation.listen(kept);
    cancellation.listen(stopped)();
    cancellation.cancel('first');
    cancellation.cancel('second');
    cancellation.listen(late)();
    expect([kept, stopped, late].map(({ callCount }) => callCount)).to.deep.equal([1, 0, 1]);
    expect(cancellation).to.include({ cancelled: true, reason: 'first' });
  });

  it('follows its parent until it is closed, and never the other way', () => {
    const parent = new Cancellation();
    const [open, closed, own] = [
      new Cancellation(parent),
      new Cancellation(parent),
      new Cancellation(parent),
    ];
    closed.close();
    own.cancel('own');
    expect(parent.cancelled).to.equal(false);
    parent.cancel('parent');
    const reasons = [open, closed, own, new Cancellation(parent)].map(({ reason }) => reason);
    expect(reasons).to.deep.equal(['parent', undefined, 'own', 'parent']);
  });
});

import { expect } from 'chai';
import sinon from 'sinon';
import { callbackify, promisify } from '../../utils/index.js';
import { emitted, expectRefusal, rejection, throwing } from '../support/harness.js';

describe('callbackify', () => {
  const error = new Error('down');

  /** The arguments of each call of the callback, none of which may be synchronous. */
  async function heard(fn, self, ...args) {
    const done = sinon.spy();
    callbackify(fn).call(self, ...args, done);
    expect(done.callCount).to.equal(0);
    await new Promise(setImmediate);
    return done.args;
  }

  it('answers with the result of a synchronous or a promise function', async () => {
    expect(await heard(() => 0)).to.deep.equal([[null, 0]]);
    expect(await heard(async () => ['a', 'b'])).to.deep.equal([[null, ['a', 'b']]]);
  });

  it('answers with what is thrown or rejected', async () => {
    expect(await heard(throwing(error))).to.deep.equal([[error]]);
    expect(await heard(() => Promise.reject('text'))).to.deep.equal([['text']]);
  });

  it('keeps this, the arguments and the name, and is one parameter longer', async () => {
    function add(a, b) {
      return this.base + a + b;
    }
    expect(await heard(add, { base: 10 }, 1, 2)).to.deep.equal([[null, 13]]);
    expect([callbackify(add).name, callbackify(add).length]).to.deep.equal(['add', 3]);
  });

  it('turns a falsy rejection into an Error with that cause, which promisify turns back', async () => {
    for (const reason of [undefined, null, 0, '', false]) {
      const fn = () => Promise.reject(reason);
      const [[failure]] = await heard(fn);
      expect(failure).to.be.instanceOf(Error).and.have.own.property('cause', reason);
      expect(await rejection(promisify(callbackify(fn))())).to.equal(reason);
    }
  });

  it('lets a throw from the callback go uncaught, and does not call it again', async () => {
    const done = sinon.stub().throws(error);
    expect(await emitted('uncaughtException', () => callbackify(async () => {})(done))).to.deep.equal([
      error,
    ]);
    expect(done.callCount).to.equal(1);
  });

  it('refuses what is no function, and a call with no callback', () => {
    expectRefusal(() => callbackify(42), 'callbackify', '42');
    expectRefusal(() => callbackify(function load() {})(1), 'load', 'callback');
  });
});

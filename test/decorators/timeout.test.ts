import { expect } from 'chai';
import { TimeoutError } from '../../errors/index.js';
import { inBothFlavours, recorder } from '../support/harness.js';

inBothFlavours('timeout', ({ timeout, manual, start, tick, expectNoTimers }) => {
  it('passes on an answer that comes in time, and leaves no timer', async () => {
    const { fn, runs } = manual();
    const answer = start(timeout(100)(fn));
    await tick(99);
    runs[0].resolve('in time');
    await tick();
    expect(answer).to.include({ state: 'resolved', value: 'in time' });
    expectNoTimers();
  });

  it('fails with TimeoutError, reports it, and drops the late rejection', async () => {
    const { fn, runs } = manual();
    const { logger, events } = recorder();
    const answer = start(timeout(100, logger)(fn));
    await tick(100);
    runs[0].reject(new Error('late'));
    await tick();
    expect(answer.error)
      .to.be.instanceOf(TimeoutError)
      .and.include({ name: 'TimeoutError', code: 'ARMOR_TIMEOUT', ms: 100 });
    expect(events).to.deep.equal([['timeout', { ms: 100 }]]);
  });
});

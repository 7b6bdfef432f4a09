// What `limit`, `rateLimit` and `breaker` do with state that lives in another process, and so answers later.
import { expect } from 'chai';
import sinon from 'sinon';
import { CircuitOpenError } from '../../errors/index.js';
import { inBothFlavours, recorder } from '../support/harness.js';

inBothFlavours('state that answers later', ({ limit, breaker, timeout, withSignal, manual, start, tick }) => {
  const error = new Error('unreachable');
  const later = (value) => new Promise((resolve) => setTimeout(resolve, 10, value));

  function setUp(answer, options) {
    const queue = [];
    const gate = {
      kind: 'semaphore',
      tryEnter: () => later().then(answer),
      usage: () => ({ taken: 4, queued: queue.length }),
      enqueue: (ticket) => queue.push(ticket),
      withdraw: () => queue.pop(),
    };
    const { fn, runs } = manual();
    return { queue, runs, limited: limit(gate, options)(withSignal(fn)) };
  }

  it('starts a call when its permit comes, and releases that at the end', async () => {
    const release = sinon.spy();
    const { runs, limited } = setUp(() => ({ release }));
    start(limited);
    await tick(20);
    expect([runs[0].at, release.callCount]).to.deep.equal([10, 0]);
    runs[0].resolve();
    await tick();
    expect(release.callCount).to.equal(1);
  });

  it('queues a call that finds no room, and fails it if the gate refuses', async () => {
    const { logger, events } = recorder();
    const { queue, limited } = setUp(() => undefined, { logger });
    const answer = start(limited);
    await tick(10);
    queue.pop().refuse(error);
    await tick();
    expect(answer.error).to.equal(error);
    expect(events).to.deep.equal([['limit', { number: 4, key: '_default' }]]);
  });

  it('fails a call when the gate cannot be asked', async () => {
    const answer = start(setUp(() => Promise.reject(error)).limited);
    await tick(10);
    expect(answer.error).to.equal(error);
  });

  it('neither runs nor queues a call that was cancelled meanwhile', async () => {
    const permit = { use: sinon.spy(), release: sinon.spy() };
    const { logger, events } = recorder();
    for (const answer of [permit, undefined]) {
      const { queue, runs, limited } = setUp(() => answer, { logger });
      start(timeout(5)(limited));
      await tick(10);
      expect([queue, runs, events]).to.deep.equal([[], [], []]);
    }
    expect([permit.use.callCount, permit.release.callCount]).to.deep.equal([0, 1]);
  });

  it('cancels and answers a call whose lease is lost, and no other', async () => {
    const losses = [];
    const release = sinon.spy();
    const { runs, limited } = setUp(() => ({ release, onLost: (listener) => losses.push(listener) }));
    const answers = [start(limited), start(limited)];
    await tick(10);
    losses[0](error);
    runs[1].resolve('fine');
    await tick();
    expect([answers[0].error, runs[0].args[0].reason, answers[1].value]).to.deep.equal([
      error,
      error,
      'fine',
    ]);
    runs[0].resolve('late');
    await tick();
    expect(release.callCount).to.equal(2);
  });

  it('lets a circuit admit or refuse a call later', async () => {
    const end = sinon.spy();
    const admissions = [{ state: 'closed', end }, 500];
    const { fn, runs } = manual();
    const guarded = breaker({ kind: 'circuit', filters: {}, admit: () => later(admissions.shift()) })(fn);
    const answers = [start(guarded), start(guarded)];
    await tick(10);
    runs[0].reject(error);
    await tick();
    expect(end.args).to.deep.equal([['failure', error]]);
    expect(answers[1].error).to.be.instanceOf(CircuitOpenError).and.include({ retryAfterMs: 500 });
  });
});

import { expect } from 'chai';
import { RateWindow } from '../../state/index.js';
import { inBothFlavours, throwing, watchTimers } from '../support/harness.js';
import { overEveryDecorator, timeline } from './samples.js';

const hour = 3_600_000;

overEveryDecorator('the wall clock', (kit) => {
  it('may jump back or forth, and nothing changes', async () => {
    const steady = await timeline(kit, kit.make());
    for (const jump of [-hour, hour]) {
      expect(
        await timeline(kit, kit.make(), () => kit.clock().setSystemTime(Date.now() + jump)),
      ).to.deep.equal(steady);
    }
  });
});

inBothFlavours('a long duration', (kit) => {
  const { timeout, retry, limit, rateLimit, dedupe, debounce, throttle, hedge, breaker } = kit;
  const { define, manual, start, tick } = kit;
  const fine = define(() => 'fine');
  const failing = define(throwing(new Error('down')));
  const answered = (answer) => () => answer.state !== 'pending';
  async function secondCall(decorated) {
    start(decorated);
    await tick();
    return answered(start(decorated));
  }

  /** Each starts a wait of `ms`, and gives a function that tells whether it is over. */
  const waits = {
    timeout: (ms) => answered(start(timeout(ms)(manual().fn))),
    'the interval of retry': (ms) => answered(start(retry(2, ms)(failing))),
    'the maxWait of limit': (ms) => secondCall(limit(1, { maxWait: ms })(manual().fn)),
    'the period of rateLimit': (ms) => secondCall(rateLimit({ max: 1, per: ms })(fine)),
    'the delay of dedupe': (ms) => secondCall(dedupe(ms)(fine)),
    debounce: (ms) => answered(start(debounce(ms)(fine))),
    throttle: (ms) => secondCall(throttle(ms)(fine)),
    'the pause of a RateWindow'(ms) {
      const window = new RateWindow({ max: 1, per: 1 });
      window.pause(ms);
      return answered(start(rateLimit(window)(fine)));
    },
    'the delay of hedge'(ms) {
      const { fn, runs } = manual();
      start(hedge(ms)(fn));
      return () => runs.length > 1;
    },
    async 'the openFor of breaker'(ms) {
      const { fn, runs } = manual();
      const guarded = breaker({ failures: 1, openFor: ms })(fn);
      start(guarded);
      runs[0].reject(new Error('down'));
      await tick();
      return () => start(guarded) && runs.length > 1;
    },
  };

  for (const [title, begin] of Object.entries(waits)) {
    it(`of 30 or 60 days works for ${title}`, async () => {
      for (const ms of [2 ** 31, 30 * 24 * hour, 60 * 24 * hour]) {
        const isOver = await begin(ms);
        await tick(ms - 1);
        expect(isOver(), 'early').to.equal(false);
        await tick(1);
        expect(isOver(), 'on time').to.equal(true);
      }
    });

    // No caller waits for an open circuit.
    if (title !== 'the openFor of breaker') {
      it(`keeps the process alive while a caller waits for ${title}`, async () => {
        const liveTimers = watchTimers(kit.clock());
        await begin(hour);
        await tick(1);
        expect(liveTimers()).to.equal(1);
      });
    }

    it(`of Infinity never ends for ${title}, and needs no timer`, async () => {
      const isOver = await begin(Infinity);
      await tick(1000 * 24 * hour);
      expect(isOver()).to.equal(false);
      kit.expectNoTimers();
    });
  }
});

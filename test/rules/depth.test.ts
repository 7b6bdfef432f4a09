import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'chai';
import { Semaphore } from '../../state/index.js';
import { first, inBothFlavours, range, second, throwing } from '../support/harness.js';
import { overEveryDecorator } from './samples.js';

/** More calls than the stack has room for, at the few frames that each would take. */
const depth = 5000;
const error = new Error('down');
const isOverflow = (answer) => answer instanceof RangeError;

overEveryDecorator(
  'the stack',
  ({ flavour, sample, make, define, manual, call }) => {
    it('does not overflow when a deep queue of calls fails at once', async () => {
      const { fn, runs } = manual();
      const decorated = make(sample.brisk)((...args) => (runs.length > 0 ? throwing(error)() : fn(...args)));
      const answers = range(depth).map(() => call(decorated, 'key').catch((failure) => failure));
      await new Promise(setImmediate);
      runs[0].reject(error);
      expect((await Promise.all(answers)).filter(isOverflow)).to.have.length(0);
    });

    if (flavour === 'promise') return;
    it('does not overflow when each answer makes the next call', async () => {
      const decorated = make(sample.brisk)(define(() => 'fine'));
      let left = depth;
      const last = await new Promise((resolve) => {
        const next = (failure, value) =>
          failure || left-- === 0 ? resolve(failure ?? value) : decorated('key', next);
        next();
      });
      expect(last).to.equal('fine');
    });
  },
  { realTime: true },
);

inBothFlavours(
  'an endless retry',
  ({ retry, call }) => {
    for (const [title, schedule] of Object.entries({ timers: setTimeout, 'I/O': setImmediate })) {
      it(`lets ${title} run`, async () => {
        let attempts = 0;
        let ready = false;
        schedule(() => (ready = true));
        // The cap turns a starved event loop into a failure, not a hang.
        const fn = () => throwing(ready ? 'ready' : ++attempts > 100_000 ? 'starved' : error)();
        expect(await call(retry(Infinity, 0, Error)(fn)).catch((failure) => failure)).to.equal('ready');
      });
    }
  },
  { realTime: true },
);

inBothFlavours(
  'a queue thousands deep',
  ({ limit, abortOn, define, call }) => {
    const storage = new AsyncLocalStorage();
    after(() => storage.disable());
    const ids = range(2500);

    /** Queues all the calls, each in a context of its own, lets them go, and gives the contexts in order of start. */
    async function starts(decorate, send, beforeOpening = () => {}) {
      const semaphore = new Semaphore(0);
      const seen = [];
      const limited = decorate(semaphore)(
        define((id) => seen.push(id === storage.getStore() ? id : 'astray')),
      );
      const answers = Promise.allSettled(ids.map((id) => storage.run(id, send, limited, id)));
      beforeOpening();
      semaphore.max = 3;
      await answers;
      expect(semaphore).to.include({ running: 0, queued: 0 });
      return seen;
    }

    it('starts each call in order, in its own context', async () => {
      expect(await starts(limit, call)).to.deep.equal(ids);
    });

    it('starts the highest priority first', async () => {
      const decorate = (semaphore) => limit(semaphore, { getPriority: first });
      expect(await starts(decorate, call)).to.deep.equal(ids.toReversed());
    });

    it('keeps its order when every third call leaves', async () => {
      const controller = new AbortController();
      const seen = await starts(
        (semaphore) => (fn) => abortOn(second)(limit(semaphore)(fn)),
        (limited, id) => call(limited, id, id % 3 ? undefined : controller.signal),
        () => controller.abort(),
      );
      expect(seen).to.deep.equal(ids.filter((id) => id % 3));
    });
  },
  { realTime: true },
);

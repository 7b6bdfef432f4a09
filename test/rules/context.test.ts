// On real time, since fake timers do not carry an async context.
import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'chai';
import { compose } from '../../utils/index.js';
import { delay, second } from '../support/harness.js';
import { overEveryDecorator } from './samples.js';

overEveryDecorator(
  'the async context',
  ({ flavour, make, abortOn, log, timeout }) => {
    const storage = new AsyncLocalStorage();
    // While it is on, it slows every promise of the process.
    after(() => storage.disable());

    it("is the call's own where it runs, logs and is answered: queued, shared, failed or cancelled", async () => {
      const seen = [];
      const note = (id, step) => seen.push({ id, step, context: storage.getStore() });
      const logger = (_key, _signal, id) => (type) => note(id, type);
      // Like a connection pool, it answers in a context that is not the caller's.
      const inPool = (action) => storage.run('pool', () => setTimeout(() => action(), 2));
      function work(key, _signal, id, done) {
        note(id, 'run');
        inPool(() => done(key === 'failing' ? new Error('down') : null));
      }
      const fn =
        flavour === 'callback'
          ? work
          : (...args) =>
              new Promise((resolve, reject) => work(...args, (error) => (error ? reject(error) : resolve())));
      const decorated = compose(abortOn(second, logger), log(logger), make({ logger }), log(logger))(fn);

      const send = (key, id, signal) =>
        new Promise((resolve) => {
          const answered = () => resolve(note(id, 'answer'));
          storage.run(id, () =>
            flavour === 'callback'
              ? decorated(key, signal, id, answered)
              : decorated(key, signal, id).then(answered, answered),
          );
        });
      const controller = new AbortController();
      const calls = [
        send('shared', 1, controller.signal),
        send('shared', 2),
        send('shared', 3),
        send('shared', 4, controller.signal),
        send('failing', 5),
        send('failing', 6),
      ];
      storage.run('canceller', () => controller.abort());
      await Promise.all(calls);
      await send('shared', 7);

      expect(seen.filter(({ id, context }) => id !== context)).to.deep.equal([]);
      expect(seen.filter(({ step }) => step === 'answer')).to.have.length(7);
      expect(seen.filter(({ step }) => step === 'run').length).to.be.at.least(2);
    });

    it("is the call's own when a timer ends it", async () => {
      const seen = [];
      const logger = (id) => () => seen.push([id, storage.getStore()]);
      const decorated = compose(
        log(logger),
        timeout(2, logger),
        make({ logger }),
      )(() => new Promise(() => {}));
      const send = (id) =>
        new Promise((resolve) =>
          flavour === 'callback' ? decorated(id, resolve) : decorated(id).catch(resolve),
        );
      await Promise.all([1, 2].map((id) => storage.run(id, send, id)));
      await delay(0);
      expect(seen.length).to.be.at.least(6);
      expect(seen.filter(([id, context]) => id !== context)).to.deep.equal([]);
    });
  },
  { realTime: true },
);

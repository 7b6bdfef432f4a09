import { getEventListeners } from 'node:events';
import { expect } from 'chai';
import { compose, defineLayer } from '../../utils/index.js';
import {
  expectNaming,
  expectRefusal,
  first,
  inBothFlavours,
  recorder,
  rejection,
  throwing,
} from '../support/harness.js';

const error = new Error('down');

inBothFlavours('defineLayer', (kit) => {
  const { flavour, timeout, abortOn, withSignal, define, manual, call, callOn, start, tick } = kit;
  const layer = (around, options) => defineLayer('mine', () => around, options)[flavour];
  const echo = define((...args) => args);

  it('sees the arguments and this, and may change the arguments and the result', async () => {
    const mine = layer(async ({ args, self }, next) => [
      self,
      await next(),
      await next({ args: [...args, 2] }),
    ]);
    expect(await callOn('self', mine(echo), 1)).to.deep.equal(['self', [1], [1, 2]]);
  });

  it('may answer by itself, by returning, throwing or rejecting', async () => {
    const { fn, runs } = manual();
    expect(await call(layer(() => 'mine')(fn))).to.equal('mine');
    expect(await rejection(call(layer(throwing(error))(fn)))).to.equal(error);
    expect(await rejection(call(layer(() => Promise.reject(error))(fn)))).to.equal(error);
    expect(runs).to.deep.equal([]);
  });

  it('may turn a failure into a result, though it is the same value', async () => {
    expect(await call(layer((_call, next) => next().catch(first))(define(throwing(error))))).to.equal(error);
  });

  it('has state for each decorated function', async () => {
    const counting = defineLayer(
      'counting',
      (count = 0) =>
        () =>
          ++count,
    )[flavour];
    const [one, two] = [counting(echo), counting(echo)];
    expect([await call(one), await call(one), await call(two)]).to.deep.equal([1, 2, 1]);
  });

  it('logs to its own logger, else to an observe further out, else nowhere', async () => {
    const [own, outer] = [recorder(), recorder()];
    const around = ({ log }) => log('mine', { count: 1 });
    await call(compose(kit.observe(outer.logger), layer(around, { logger: own.logger }))(echo));
    await call(compose(kit.observe(outer.logger), layer(around))(echo));
    await call(layer(around)(echo));
    expect(own.events).to.deep.equal([['mine', { count: 1 }]]);
    expect(outer.types()).to.deep.equal(['start', 'end', 'start', 'mine', 'end']);
  });

  it('has one signal, which aborts at a cancel from further out, after which next runs nothing', async () => {
    const { fn, runs } = manual();
    let view, again;
    const mine = layer((given, next) => {
      [view, again] = [given, next];
      return Promise.all([given.signal, next()]);
    });
    const answer = start(compose(timeout(10), mine)(withSignal(fn)));
    await tick(10);
    expect(view.signal).to.equal(view.signal);
    for (const reason of [view.signal.reason, runs[0].args[0].reason, await rejection(again())]) {
      expect(reason).to.equal(answer.error);
    }
    expect(runs).to.have.length(1);
  });

  it('has a signal that does not abort once it has answered, whenever that was first read', async () => {
    const views = [];
    const mine = layer((view) => {
      if (views.push(view) === 1) expect(view.signal.aborted).to.equal(false);
      else if (views.length === 3) return new Promise(() => {});
      throw error;
    });
    start(compose(timeout(10), kit.retry(3), mine)(echo));
    await tick();
    const signals = views.map(({ signal }) => signal);
    await tick(10);
    expect(signals.map(({ aborted }) => aborted)).to.deep.equal([false, false, true]);
  });

  it('does not run for a call that is already cancelled', async () => {
    const controller = new AbortController();
    let ran = false;
    const stack = compose(
      abortOn(first),
      kit.log(() => () => controller.abort(error)),
      layer(() => (ran = true)),
    );
    expect([await rejection(call(stack(echo), controller.signal)), ran]).to.deep.equal([error, false]);
  });

  it('may cancel the layers inside, and those further out may still rescue the call', async () => {
    const controller = new AbortController();
    const { fn, runs } = manual();
    const mine = layer((_call, next) => next({ signal: controller.signal }));
    const answer = start(compose(kit.fallbackValue('spare'), mine)(withSignal(fn)));
    controller.abort(error);
    await tick();
    expect([answer.value, runs[0].args[0].reason]).to.deep.equal(['spare', error]);
    expect(getEventListeners(controller.signal, 'abort')).to.deep.equal([]);
  });

  it("passes on a caller's abort from further in, which is not rescued", async () => {
    const stack = compose(
      kit.fallbackValue('spare'),
      layer((_call, next) => next()),
      abortOn(first),
    );
    expect(await rejection(call(stack(echo), AbortSignal.abort(error)))).to.equal(error);
  });

  it('hears of a timeout further in after a cancel, so that it can let go of what it holds', async () => {
    let releasedAt;
    const mine = layer((_call, next) => next().finally(() => (releasedAt = performance.now())));
    start(compose(timeout(10), mine, timeout(50))(manual().fn));
    await tick(100);
    expect(releasedAt).to.equal(50);
  });

  it('tells loggers of a failure of its own', async () => {
    const { logger, entries } = recorder();
    await rejection(call(compose(kit.log(logger), layer(throwing(error)))(echo)));
    expect(entries[1].call.error).to.equal(error);
  });

  it('fails a call that gives next bad options', async () => {
    for (const [option, value] of Object.entries({ args: 'text', signal: 42, argz: 7 })) {
      const failure = await rejection(call(layer((_call, next) => next({ [option]: value }))(echo)));
      expectNaming(failure, 'mine', option, String(value));
    }
  });

  it('refuses a bad definition', () => {
    expectRefusal(() => defineLayer('', () => first), 'defineLayer', 'name', '""');
    expectRefusal(() => defineLayer(42, () => first), 'defineLayer', 'name', '42');
    expectRefusal(() => defineLayer('mine', 42), 'mine', 'create', '42');
    expectRefusal(() => layer(42)(echo), 'mine', 'create', '42');
    expectRefusal(() => layer(first, { logger: 42 }), 'mine', 'logger', '42');
  });
});

describe('defineLayer on a callback with several values', () => {
  const heard = (around, ...values) =>
    new Promise((resolve) =>
      defineLayer('mine', () => around).callback((done) => done(...values))((...all) => resolve(all)),
    );

  it('keeps them all where it passes the answer on', async () => {
    for (const values of [
      [null, 'a', 'b'],
      [error, 'out', 'err'],
    ]) {
      expect(await heard((_call, next) => next(), ...values)).to.deep.equal(values);
    }
  });

  it('drops them where it gives another', async () => {
    expect(await heard((_call, next) => next().then(() => 'c'), null, 'a', 'b')).to.deep.equal([null, 'c']);
    expect(await heard((_call, next) => next().catch(throwing('other')), error, 'out')).to.deep.equal([
      'other',
    ]);
  });
});

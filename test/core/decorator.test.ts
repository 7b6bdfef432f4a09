import { createHook } from 'node:async_hooks';
import { expect } from 'chai';
import lodash from 'lodash';
import * as promise from '../../promise/index.js';
import { compose } from '../../utils/index.js';
import { expectRefusal, inBothFlavours, range, recorder, throwing } from '../support/harness.js';

/** Applies a decorator to a method the way each kind of compiled class does. */
const conventions = {
  standard: (decorator, fn) => decorator(fn, { kind: 'method', name: 'load' }),
  experimental: (decorator, fn) => decorator({}, 'load', { value: fn, configurable: true }).value,
  'experimental, named by a symbol': (decorator, fn) =>
    decorator({}, Symbol(), { value: fn, configurable: true }).value,
};

inBothFlavours('a decorator', (kit) => {
  const { memoize, dedupe, debounce, throttle, limit, retry, manual, callOn, tick } = kit;

  /** The runs that one call each from `selves` makes. */
  async function runsFor(decorate, selves) {
    const { fn, runs } = manual();
    const method = decorate(fn);
    for (const self of selves) callOn(self, method);
    await tick(10);
    return runs.length;
  }
  const [one, two] = [{}, function StaticSide() {}];

  for (const [convention, apply] of Object.entries(conventions)) {
    it(`on a method (${convention}) shares runs within an instance, and slots among all`, async () => {
      for (const sharing of [dedupe(), debounce(5), throttle(50), compose(retry(2), compose(dedupe()))]) {
        expect(await runsFor((fn) => apply(sharing, fn), [one, one, two, two, undefined, 'text'])).to.equal(
          3,
        );
      }
      expect(await runsFor((fn) => apply(limit(1), fn), [one, two])).to.equal(1);
    });

    it(`on a method (${convention}) remembers for each instance`, async () => {
      let runs = 0;
      const method = apply(
        memoize(),
        kit.define(() => ++runs),
      );
      expect([await callOn(one, method), await callOn(two, method), await callOn(one, method)]).to.deep.equal(
        [1, 2, 1],
      );
    });
  }

  it('on a function has one state whatever this is, also when it is passed to map', async () => {
    expect(await runsFor(dedupe(), [one, two])).to.equal(1);
    expect(await runsFor((fn) => [fn, fn].map(dedupe())[1], [one, two])).to.equal(1);
  });

  it('can be passed to what maps over an object, with its key and the object', async () => {
    expect(await runsFor((fn) => lodash.mapValues({ value: fn }, dedupe()).value, [one, two])).to.equal(1);
  });

  it("keeps the rest of a method's descriptor", () => {
    const flags = { enumerable: false, writable: true, configurable: true };
    expect(retry(2)({}, 'load', { value() {}, ...flags })).to.include(flags);
  });

  it('refuses a member that is no method', () => {
    for (const kind of ['getter', 'setter', 'class'])
      expectRefusal(() => retry(2)(() => {}, { kind }), 'retry', kind);
    expectRefusal(() => retry(2)(undefined, { kind: 'field' }), 'retry', 'field');
    expectRefusal(() => retry(2)({}, 'field'), 'retry');
    expectRefusal(() => retry(2)({}, 'getter', { get() {}, configurable: true }), 'retry');
  });

  it('logs a fallback function that is decorated, though nothing around it logs', async () => {
    const { logger, types, entries } = recorder();
    const spare = compose(kit.log(logger), kit.log(logger))(kit.define(() => 'spare'));
    await kit.call(kit.fallback(spare)(throwing(new Error('down'))));
    expect(types()).to.deep.equal(['start', 'start', 'end', 'end']);
    expect(new Set(entries.map(({ call }) => call.id)).size).to.equal(1);
  });
});

describe('a joined stack', () => {
  it('makes no promise for each layer', async () => {
    async function promisesMade(layers) {
      const { retry, limit, timeout, fallbackValue, breaker } = promise;
      const five = () => compose(fallbackValue(null), retry(3), breaker(), limit(1), timeout(60_000));
      const decorated = compose(range(layers / 5).map(five))(async () => 'fine');
      let made = 0;
      const hook = createHook({ init: (_id, type) => (made += type === 'PROMISE') }).enable();
      const answer = decorated();
      await answer;
      hook.disable();
      return made;
    }
    const [shallow, deep] = [await promisesMade(5), await promisesMade(50)];
    // Awaiting, and the hook itself, make a few.
    expect(deep).to.be.within(1, shallow + 2);
  });
});

import { inspect } from 'node:util';
import { expect } from 'chai';
import { TimeoutError } from '../../errors/index.js';
import { Circuit, memoryCache, RetryBudget, Semaphore } from '../../state/index.js';
import { compose, defineLayer, explain } from '../../utils/index.js';
import { inBothFlavours, recorder } from '../support/harness.js';

inBothFlavours('explain', (kit) => {
  const { abortOn, breaker, cache, debounce, dedupe, fallback, fallbackCache, fallbackValue, hedge } = kit;
  const { limit, memoize, observe, rateLimit, retry, throttle, timeout, withSignal, flavour } = kit;
  const load = Object.defineProperty(kit.manual().fn, 'name', { value: 'load' });
  const explained = (...decorators) => explain(compose(decorators)(load));
  const store = memoryCache();
  const signal = abortOn((given) => given);
  const thrice = retry({ times: 3 });
  const rate = rateLimit({ max: 1, per: 10 });

  it('lists the layers from the outside in, with their settings', () => {
    expect(explain(fallbackValue(null)(compose(retry(3, 10), timeout(50))(load)))).to.deep.equal({
      name: 'load',
      flavour,
      layers: [
        { name: 'fallbackValue', settings: { value: null } },
        { name: 'retry', settings: { times: 3, interval: 10 } },
        { name: 'timeout', settings: { ms: 50 } },
      ],
      warnings: [],
    });
  });

  it('gives the settings of the layers that take an object or a function first', () => {
    const circuit = new Circuit();
    const getTags = () => 'tag';
    const { layers } = explained(fallback(load), kit.purgeCache(store, { getTags }), breaker(circuit), rate);
    expect(layers[0].settings).to.include({ fn: load });
    expect(layers[1].settings).to.include({ getTags, storeTimeout: 1000 });
    expect(layers[2].settings).to.include({ circuit });
    expect(layers[3].settings).to.include({ max: 1, per: 10 });
  });

  it('prints readably', () => {
    const explanation = explained(
      retry(3, [TimeoutError, RangeError]),
      fallbackValue('a\nb'),
      limit(new Semaphore(2), { getKey: () => 1 }),
      withSignal,
    );
    expect(String(explanation).split('\n')).to.deep.equal([
      `load (${flavour}), from the outside in:`,
      '  retry          times: 3, interval: 0, on: [<TimeoutError>, <RangeError>]',
      '  fallbackValue  value: "a\\nb"',
      '  limit          max: <Semaphore>, getKey: <function>',
      '  withSignal',
      `warning retry-outside-fallback: ${explanation.warnings[0].message}`,
    ]);
    expect(inspect(explanation)).to.equal(String(explanation));
  });

  it('prints odd names and values on one line each', () => {
    const circular = [Object.create(null), () => {}];
    circular.push(circular);
    const own = defineLayer('my\nlayer', () => (_call, next) => next())[flavour];
    expect(
      String(explained(own, fallbackValue(circular)))
        .split('\n')
        .slice(1),
    ).to.deep.equal(['  "my\\nlayer"', '  fallbackValue  value: [<Object>, <function>, <Array>]']);
  });

  it('stops at a foreign wrapper', () => {
    const foreign = (fn) => fn.bind(undefined);
    expect(explained(timeout(1), foreign, thrice).layers.map(({ name }) => name)).to.deep.equal(['timeout']);
    expect(explained()).to.deep.equal({ name: 'load', flavour: undefined, layers: [], warnings: [] });
    expect(String(explain(() => {}))).to.equal('anonymous has no layers');
  });

  it('gives copies, through which no layer can be changed', () => {
    const decorated = timeout(50)(load);
    explain(decorated).layers[0].settings.ms = 1;
    expect(explain(decorated).layers[0].settings).to.deep.equal({ ms: 50 });
  });

  it('refuses what is not a function, and a decorator that was not applied', () => {
    expect(() => explain({})).to.throw(TypeError, 'explain: fn must be a function');
    expect(() => explain(compose(thrice))).to.throw(TypeError, 'explain: got a decorator');
  });

  it('has no warning for the recommended order', () => {
    const outer = [
      observe(recorder().logger),
      signal,
      fallbackValue(null),
      fallbackCache(store),
      timeout(5000),
    ];
    const inner = [thrice, breaker(), hedge(200), rate, limit(8), timeout(1000), withSignal];
    expect(explained(...outer, cache(store), dedupe({}), ...inner).warnings).to.deep.equal([]);
  });

  // For each code: stacks that earn it and no other, then near misses that earn none.
  const orders = {
    'retry-outside-fallback': [
      [
        [thrice, fallbackValue(0)],
        [retry(3, { on: (error) => error }), timeout(5), fallback(load, Error)],
        [retry(3, AggregateError), fallbackValue(0, [Error])],
      ],
      [
        [thrice, fallbackValue(0, RangeError)],
        [thrice, fallbackCache(store)],
        [retry({ on: (_error, result) => result === 0 }), fallbackValue(0)],
      ],
    ],
    'breaker-outside-fallback': [[[breaker(), fallback(load)]], [[fallback(load), breaker()]]],
    'cache-outside-fallback': [
      [memoize(), cache(store), fallbackCache(store)].map((layer) => [layer, fallbackValue(0)]),
      [
        [cache(store, { cacheIf: Boolean }), fallbackValue(0)],
        [cache(store), fallbackValue(null, RangeError)],
        [cache(store), fallback(load)],
      ],
    ],
    'breaker-inside-timeout': [
      [
        [timeout(50), breaker({ slowMs: 10 })],
        [timeout(50), breaker(), timeout(50)],
      ],
      [
        [timeout(50), breaker(), timeout(49)],
        [timeout(Infinity), breaker()],
      ],
    ],
    'endless-retry': [
      [[retry()], [retry(Infinity, Error)], [timeout(50), retry()]],
      [
        [retry(Infinity, 1)],
        [retry({ times: Infinity })],
        [retry(Infinity, 0, { maxElapsed: 5 })],
        [retry(Infinity, 0, { budget: new RetryBudget() })],
        [retry(), rate],
      ],
    ],
    'nested-retries': [[[thrice, timeout(5), thrice]], [[thrice, retry(3, TimeoutError)]]],
    'no-time-to-retry': [
      [[timeout(50), thrice, timeout(50)]],
      [
        [timeout(50), thrice],
        [timeout(50), limit(1), timeout(500)],
      ],
    ],
    'no-time-to-hedge': [
      [
        [timeout(50), hedge(50)],
        [hedge(50), timeout(20)],
      ],
      [[timeout(50), hedge(50, { percentile: 95 })], [hedge(50), thrice, timeout(20)], [hedge(Infinity)]],
    ],
    'hedge-outside-shared-run': [
      [dedupe(), cache(store)].map((layer) => [hedge(5), layer]),
      [[hedge(5), memoize()]],
    ],
    'shared-run-without-timeout': [
      [dedupe(), cache(store)].map((layer) => [timeout(50), layer]),
      [[timeout(50), dedupe(), timeout(20)], [dedupe()], [timeout(50), memoize()]],
    ],
    'abort-inside-shared-run': [
      [dedupe(), cache(store), debounce(5), throttle(5)].map((layer) => [layer, signal]),
      [
        [signal, dedupe(), signal],
        [memoize(), signal],
      ],
    ],
    'abort-inside-queue': [[limit(1), rate].map((layer) => [layer, signal]), [[signal, limit(1), signal]]],
    'signal-not-innermost': [
      [timeout(5), hedge(5), memoize(), memoize({}), dedupe(), cache(store), fallbackCache(store)].map(
        (layer) => [withSignal, layer],
      ),
      [[timeout(5)], [withSignal, thrice]],
    ],
  };

  for (const [code, [mistaken, sound]] of Object.entries(orders)) {
    it(`warns of ${code}, and not of orders like it`, () => {
      const codesOf = (stack) => explained(...stack).warnings.map((warning) => warning.code);
      expect(mistaken.map(codesOf)).to.deep.equal(mistaken.map(() => [code]));
      expect(sound.map(codesOf)).to.deep.equal(sound.map(() => []));
    });
  }

  describe('warns of what really happens', () => {
    const { manual, start, tick } = kit;

    it('a breaker inside a timeout stays closed however many calls hang', async () => {
      const { fn, runs } = manual();
      const decorated = compose(timeout(50), breaker({ failures: 1, slowMs: 10 }), timeout(50))(fn);
      for (let call = 0; call < 3; call++) await Promise.all([start(decorated), tick(60)]);
      expect(runs).to.have.length(3);
    });

    it('a hedge outside dedupe starts nothing', async () => {
      const { fn, runs } = manual();
      start(compose(hedge(5), dedupe())(fn));
      await tick(50);
      expect(runs).to.have.length(1);
    });

    it('an abort inside dedupe fails the other caller', async () => {
      const decorated = compose(dedupe(), signal)(manual().fn);
      const controller = new AbortController();
      const [, other] = [start(decorated, controller.signal), start(decorated)];
      controller.abort('gone');
      await tick();
      expect(other.error).to.equal('gone');
    });

    it('an abort inside limit lets too many run', async () => {
      const { fn, runs } = manual();
      const decorated = compose(limit(1), signal)(fn);
      const controller = new AbortController();
      start(decorated, controller.signal);
      start(decorated);
      controller.abort();
      await tick();
      expect(runs).to.have.length(2);
    });
  });
});

// What the properties draw at random: a stack, and calls that each carry a script for their attempts.
import fc from 'fast-check';
import { memoryCache } from '../../state/index.js';
import { defineLayer } from '../../utils/index.js';
import { first } from '../support/harness.js';

const upTo = (max, min = 0) => fc.integer({ min, max });
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const getKey = maybe(fc.constant(first));
const queue = { getKey, maxQueue: maybe(upTo(3)), maxWait: maybe(upTo(40)) };
const edges = fc.constantFrom([true, true], [true, false], [false, true]);
const plain = fc.constant({});
const paced = (more) =>
  fc
    .record({ ms: upTo(20), getKey, edges, ...more })
    .map(({ edges: [leading, trailing], ...options }) => ({ leading, trailing, ...options }));

/** The options of each decorator. `custom` stands for a user's own layer. */
export const optionsOf = {
  abortOn: plain,
  breaker: fc.record({
    failures: upTo(3, 1),
    openFor: upTo(30),
    probes: upTo(2, 1),
    slowMs: maybe(upTo(20)),
    failureRate: maybe(fc.constant(0.5)),
    minCalls: upTo(3, 1),
    getKey,
  }),
  cache: fc.record({ ttl: maybe(upTo(30, 1)) }),
  custom: plain,
  debounce: paced({ maxWait: maybe(upTo(30)) }),
  dedupe: fc.record({ delay: maybe(upTo(20)), getKey }),
  fallback: plain,
  fallbackCache: plain,
  fallbackValue: plain,
  hedge: fc.record({ delay: upTo(20), max: upTo(2, 1) }),
  limit: fc.record({ max: upTo(3, 1), ...queue, getPriority: maybe(fc.constant((_key, id) => id % 3)) }),
  log: plain,
  memoize: fc.constant({ getKey: first }),
  observe: plain,
  purgeCache: fc.constant({ getKeys: first }),
  rateLimit: fc.record({ max: upTo(3, 1), per: upTo(30, 1), ...queue }),
  retry: fc.record({
    times: upTo(3, 1),
    interval: fc.oneof(fc.constant(0), upTo(20)),
    maxElapsed: maybe(upTo(40)),
  }),
  throttle: paced(),
  timeout: fc.record({ ms: upTo(40) }),
  withSignal: plain,
};

/** Makes the decorator for one drawn layer. `world` has the scenario's signals, logger and shared store. */
export function build(kit, { name, options }, { signalOf, logger, store }) {
  switch (name) {
    case 'abortOn':
      return kit.abortOn(signalOf);
    case 'cache':
      return kit.cache(memoryCache({ max: 2, getKey: first, ...options }));
    case 'custom':
      return defineLayer('custom', () => (_call, next) => next())[kit.flavour];
    case 'fallback':
      return kit.fallback(kit.define((key) => `spare ${key}`));
    case 'fallbackCache':
    case 'purgeCache':
      return kit[name](store, options);
    case 'fallbackValue':
      return kit.fallbackValue('spare');
    case 'log':
    case 'observe':
      return kit[name](logger());
    case 'withSignal':
      // The layers inside find their key in first place, so another layer takes the signal out again.
      return (fn) => kit.withSignal(lessSignal[kit.flavour](fn));
    default:
      return kit[name](options);
  }
}

const lessSignal = defineLayer('lessSignal', () => (call, next) => next({ args: call.args.slice(1) }));

export const layerAmong = (names) =>
  fc.oneof(...names.map((name) => fc.record({ name: fc.constant(name), options: optionsOf[name] })));

export const anyStack = fc.array(layerAmong(Object.keys(optionsOf)), {
  minLength: 1,
  maxLength: 6,
  size: 'max',
});

/** What one attempt does, and after how long. With no time, it answers before it returns. */
const step = fc.record({
  does: fc.constantFrom('succeed', 'succeed', 'fail', 'fail', 'throw', 'hang', 'answer twice'),
  after: fc.option(upTo(30, 1), { nil: undefined, freq: 4 }),
});

/** `gap` is the time since the call before, where 0 is the same turn. An `abortAfter` of -1 is before the call. */
export const callsWith = ({
  gap = fc.oneof(fc.constant(0), upTo(25)),
  abortAfter = maybe(upTo(50, -1)),
} = {}) =>
  fc.array(
    fc.record({
      gap,
      key: fc.constantFrom('a', 'a', 'b'),
      abortAfter,
      script: fc.array(step, { minLength: 1, maxLength: 3 }),
    }),
    { minLength: 1, maxLength: 10, size: 'max' },
  );

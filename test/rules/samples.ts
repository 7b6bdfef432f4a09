// One sample of every decorator. The rules and the abort matrix run over all of them, and fail if one is missing.
import * as callbackDecorators from '../../callback/index.js';
import * as promiseDecorators from '../../promise/index.js';
import { memoryCache } from '../../state/index.js';
import { delay, first, inBothFlavours } from '../support/harness.js';

const notFunction = ['text'];
const notDuration = [-1, NaN, '5'];
const notCount = [0, 1.5];
const logger = notFunction;
const getKey = notFunction;
const on = ['text', 404];
const queue = { getKey, logger, maxQueue: [-1, 1.5], maxWait: notDuration };
const pace = { ms: notDuration, leading: [1], trailing: ['yes'], getKey, logger };
const access = { storeTimeout: notDuration, logger };

/** A signal that outlives every call, and never aborts. */
const lastingSignal = new AbortController().signal;

/**
 * - `make(decorator, options, kit)` builds it; by default, from the options alone.
 * - `options` make calls that overlap wait, share or repeat, in a few milliseconds.
 * - `brisk` options let thousands of calls through without a wait for each.
 * - `bad` lists each option with values that it refuses.
 * - `hooks` are the options that take a function of the user's, each with a harmless result.
 * - `keeps` marks one that remembers results, and `store` one whose state the user passes in.
 */
export const samples = {
  abortOn: {
    make: (abortOn, { getSignal = () => lastingSignal, ...options }) => abortOn(getSignal, options),
    bad: { getSignal: notFunction, logger },
    hooks: { getSignal: undefined },
  },
  breaker: {
    options: { failures: 2, openFor: 20 },
    bad: {
      failures: notCount,
      failureRate: [0, 1.5, '0.5'],
      window: [0, -1],
      minCalls: notCount,
      openFor: notDuration,
      probes: notCount,
      slowMs: notDuration,
      on,
      getKey,
      logger,
    },
    hooks: { getKey: 'key', on: false },
  },
  cache: {
    make: (cache, { getKey = first, ...options }) => cache(memoryCache({ getKey, max: 10 }), options),
    bad: { revalidate: [1], cacheIf: notFunction, ...access },
    hooks: { getKey: 'key' },
    keeps: true,
    store: true,
  },
  debounce: {
    options: { ms: 5, getKey: first },
    brisk: { ms: 60_000, leading: true, trailing: false },
    bad: { ...pace, maxWait: notDuration },
    hooks: { getKey: 'key' },
  },
  dedupe: {
    options: { delay: 5, getKey: first },
    brisk: { delay: 0 },
    bad: { delay: notDuration, getKey, logger },
    hooks: { getKey: 'key' },
  },
  fallback: {
    make: (fallback, options, { define }) =>
      fallback(
        define(() => 'spare'),
        options,
      ),
    bad: { on, withError: [1], style: ['sync'], logger },
    hooks: { on: false },
  },
  fallbackCache: {
    make: (fallbackCache, { getKey = first, ...options }) =>
      fallbackCache(memoryCache({ getKey, max: 10 }), options),
    bad: { on, ...access },
    hooks: { getKey: 'key', on: false },
    keeps: true,
    store: true,
  },
  fallbackValue: {
    make: (fallbackValue, options) => fallbackValue('spare', options),
    bad: { on, logger },
    hooks: { on: false },
  },
  hedge: {
    options: { delay: 15 },
    brisk: { delay: 60_000 },
    bad: { delay: notDuration, percentile: [0, 100, '95'], max: notCount, budget: [0.2], logger },
  },
  limit: {
    options: { max: 1 },
    bad: { max: [0, 1.5, '2'], getPriority: notFunction, ...queue },
    hooks: { getKey: 'key' },
  },
  log: { options: { logger: () => () => {} }, bad: { logger } },
  memoize: {
    options: { getKey: first },
    bad: { getKey, store: ['text'], logger },
    hooks: { getKey: 'key' },
    keeps: true,
  },
  observe: { options: { logger: () => () => {} }, bad: { logger } },
  purgeCache: {
    make: (purgeCache, options) => purgeCache(memoryCache({ max: 10 }), options),
    options: { getTags: () => 'tag' },
    bad: { getKeys: notFunction, getTags: notFunction, ...access },
    hooks: { getKeys: 'key', getTags: 'tag' },
    store: true,
  },
  rateLimit: {
    options: { max: 1, per: 5 },
    brisk: { max: 2500 },
    bad: { max: [0, -1, '2'], per: [0, ...notDuration], getCost: notFunction, ...queue },
    hooks: { getKey: 'key', getCost: 1 },
  },
  retry: {
    options: { times: 2, interval: 5 },
    brisk: { interval: 0 },
    bad: { times: notCount, interval: notDuration, maxElapsed: notDuration, budget: [0.2], on, logger },
    hooks: { on: false },
  },
  throttle: {
    options: { ms: 5, getKey: first },
    brisk: { ms: 60_000, trailing: false },
    bad: pace,
    hooks: { getKey: 'key' },
  },
  timeout: { options: { ms: 50 }, brisk: { ms: 60_000 }, bad: { ms: notDuration, logger } },
  withSignal: {
    // It takes no options, and its function has one parameter more than its callers see.
    make: (withSignal) => (fn) => {
      if (typeof fn !== 'function') return withSignal(fn);
      function lessSignal(_signal, ...args) {
        return fn.apply(this, args);
      }
      const shape = { name: { value: fn.name }, length: { value: fn.length + 1 } };
      return withSignal(Object.defineProperties(lessSignal, shape));
    },
    bad: {},
  },
};

export const decoratorNames = Object.keys({ ...promiseDecorators, ...callbackDecorators });

class NeverThrown extends Error {}

/**
 * Declares `suite` for every decorator in both flavours. Beside the kit it gets `name`, `sample`, `make(options)`,
 * and `passive()`, which makes a decorator that lets every failure through.
 */
export function overEveryDecorator(title, suite, settings) {
  describe(title, () => {
    for (const name of decoratorNames) {
      const sample = samples[name] ?? { bad: {}, make: () => assertSampled(name) };
      const { make: build = (decorator, options) => decorator(options) } = sample;
      const declare = (kit) => {
        const make = (options) => build(kit[name], { ...sample.options, ...options }, kit);
        const passive = () => make(sample.bad.on && { on: NeverThrown });
        suite({ ...kit, name, sample, make, passive });
      };
      inBothFlavours(name, declare, settings);
    }
  });
}

function assertSampled(name) {
  throw new Error(`Add a sample of ${name} to test/rules/samples.ts`);
}

/** Calls as `[start, key, duration, fails]`, which between them make every sample queue, share, repeat or refuse. */
export const traffic = [
  [0, 'a', 3, false],
  [0, 'a', 3, false],
  [1, 'b', 2, true],
  [2, 'b', 2, true],
  [12, 'a', 1, true],
  [13, 'b', 1, true],
  [14, 'c', 1, true],
  [40, 'c', 70, false],
  [41, 'a', 1, false],
];

/** A function that takes `(key, duration, fails)`, and notes in `lines` when it runs. */
export const obedient = ({ define }, lines = []) =>
  define(async (key, duration, fails) => {
    lines.push(`${key} runs`);
    await delay(duration);
    if (fails) throw new Error(`${key} failed`);
    return `${key} done`;
  });

/** Sends `traffic` through a decorator on fake time, and tells what ran and what was answered when. */
export async function timeline(kit, decorator, meanwhile = () => {}) {
  const lines = [];
  const decorated = decorator(obedient(kit, lines));
  const startedAt = performance.now();
  const answers = [];
  for (const [time, ...args] of traffic) {
    const wait = startedAt + time - performance.now();
    if (wait > 0) await kit.tick(wait);
    meanwhile(...args);
    answers.push(kit.start(decorated, ...args));
  }
  await kit.tick(200);
  for (const { state, value, error, at } of answers) {
    lines.push(state === 'pending' ? state : `${value ?? error.message} at ${at - startedAt}`);
  }
  return lines;
}

// What the jobs share. Libraries load on demand, so that a process holds one contender's code only.

export const ours = 'async-armor';

/** One of the built package's folders. */
export const armor = (folder) => import(`../../dist/esm/${folder}/index.js`);

export const load = async (name) => (await import(name)).default;

export const work = async (x) => x + 1;

export const callbackWork = (x, callback) => process.nextTick(callback, null, x + 1);

export const bareAwait = () => work;

/** Long enough never to pass. */
export const minute = 60_000;

/** Counts events, such as runs of the function, so that a contender cannot win by skipping them or hide extra ones. */
export const tally = { count: 0 };

/** From the outside in. */
export const fiveLayers = ['fallback', 'retry', 'breaker', 'timeout', 'limit'];

// Opossum refuses calls beyond its capacity, so nobody queues here. The limit jobs measure queueing.
const capacity = 1000;

/** No call is meant to reach the fallback, so it gives a result that fails the check. */
const wrongResult = () => -1;

export async function armorStack(fn, layers = fiveLayers) {
  const { fallback, retry, breaker, timeout, limit } = await armor('promise');
  const { compose } = await armor('utils');
  const decorators = {
    fallback: fallback(wrongResult),
    retry: retry(3),
    breaker: breaker({ failures: 5 }),
    timeout: timeout(minute),
    limit: limit(capacity),
  };
  return compose(layers.map((name) => decorators[name]))(fn);
}

export async function cockatielPolicy(layers = fiveLayers) {
  const { bulkhead, circuitBreaker, ConsecutiveBreaker, fallback, handleAll, retry, wrap } =
    await import('cockatiel');
  const policies = {
    fallback: fallback(handleAll, wrongResult),
    // Its `maxAttempts` counts retries.
    retry: retry(handleAll, { maxAttempts: 2 }),
    breaker: circuitBreaker(handleAll, { halfOpenAfter: minute, breaker: new ConsecutiveBreaker(5) }),
    timeout: await cockatielTimeout(minute),
    limit: bulkhead(capacity, Infinity),
  };
  return layers.length === 1 ? policies[layers[0]] : wrap(...layers.map((name) => policies[name]));
}

/** Aborting after a success, its default, costs far more than the rest. */
export async function cockatielTimeout(ms) {
  const { timeout, TimeoutStrategy } = await import('cockatiel');
  return timeout(ms, { strategy: TimeoutStrategy.Aggressive, abortOnReturn: false });
}

export const through = (policy, fn) => (x) => policy.execute(() => fn(x));

/** It has no retry, and always a breaker. The statistics that the others do not keep are off where it allows. */
export async function opossumBreaker(fn, layers = fiveLayers) {
  const CircuitBreaker = await load('opossum');
  const breaker = new CircuitBreaker(fn, {
    timeout: layers.includes('timeout') && minute,
    capacity: layers.includes('limit') ? capacity : undefined,
    resetTimeout: minute,
    rollingPercentilesEnabled: false,
    enableSnapshots: false,
  });
  return layers.includes('fallback') ? breaker.fallback(wrongResult) : breaker;
}

export const fired = (breaker) => (x) => breaker.fire(x);

/** By default it makes an error, with its stack, for every call. A `fallback` that throws makes one only when due. */
export async function lazyPTimeout(fn, milliseconds) {
  const { default: pTimeout, TimeoutError } = await import('p-timeout');
  const options = {
    milliseconds,
    fallback() {
      throw new TimeoutError('Timed out');
    },
  };
  return (x) => pTimeout(fn(x), options);
}

export async function pRetried(fn) {
  const pRetry = await load('p-retry');
  const options = { retries: 2, minTimeout: 0 };
  return (x) => pRetry(() => fn(x), options);
}

/** Each library's way to run at most ten calls of `fn` at a time, and queue the rest. */
export const limiters = (fn) => ({
  [ours]: async () => (await armor('promise')).limit(10)(fn),
  cockatiel: async () => through((await import('cockatiel')).bulkhead(10, Infinity), fn),
  fastq: async () => (await load('fastq')).promise(fn, 10).push,
  async 'p-limit'() {
    const limit = (await load('p-limit'))(10);
    return (x) => limit(fn, x);
  },
});

export const callbackLimiters = (fn) => ({
  [ours]: async () => (await armor('callback')).limit(10)(fn),
  fastq: async () => (await load('fastq'))(fn, 10).push,
  async: async () => (await load('async')).queue(fn, 10).push,
});

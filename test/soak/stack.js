import { memoryCache, RetryBudget } from 'async-armor/state';
import { backoff, compose } from 'async-armor/utils';

export const placeholder = 'unavailable';

/** Nearly every layer, for a function of `(path, signal)`. The limits are tight, so that each of them is met. */
export function fullStack(decorators, logger) {
  const { observe, abortOn, fallbackValue, fallbackCache, timeout, cache, dedupe } = decorators;
  const { retry, breaker, hedge, rateLimit, limit } = decorators;
  const getKey = (path) => path;
  const budget = new RetryBudget();

  return compose(
    observe(logger),
    abortOn((_path, signal) => signal),
    fallbackValue(placeholder, { on: (error) => error && error.name !== 'QueueFullError' }),
    fallbackCache(memoryCache({ getKey, max: 200 })),
    timeout(5000),
    cache(memoryCache({ getKey, getTags: (path) => [path], max: 200, ttl: 100, staleFor: 200 })),
    dedupe({ getKey }),
    retry({ times: 3, interval: backoff.exponential({ initial: 2, max: 10 }), budget }),
    breaker({ failures: 20, openFor: 15 }),
    hedge(500, { budget }),
    rateLimit({ max: 50, per: 5, maxWait: 1000 }),
    limit(48, { maxQueue: 64, maxWait: 1000 }),
    // A key for each path, so that state which stayed behind for a key would show in the heap.
    limit(1, { getKey }),
    timeout(1000),
  );
}

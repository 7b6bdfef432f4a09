import { memoryCache } from '../../state/index.js';

/** Makes every event that holds users' data. Arguments hold "ARG", results "RESULT", and keys and tags "KEY". */
export async function handleSecrets(kit, logger) {
  const { observe, breaker, cache, fallbackCache, fallbackValue, limit, memoize, purgeCache, throttle } = kit;
  const getKey = () => 'KEY';
  let healthy = true;
  const fn = kit.define(async () => {
    if (!healthy) throw new Error('down');
    return 'RESULT';
  });
  const stacks = [
    memoize({ getKey }),
    cache(memoryCache({ getKey })),
    fallbackCache(memoryCache({ getKey })),
    fallbackCache(memoryCache({ getKey }), { on: () => true }),
    fallbackValue('RESULT', { on: () => true }),
    purgeCache(memoryCache(), { getKeys: getKey, getTags: getKey }),
    limit(1, { getKey, maxQueue: 1 }),
    breaker({ failures: 1, getKey }),
    throttle(1000, { getKey, trailing: false }),
  ].map((decorator) => observe(logger)(decorator(fn)));

  for (healthy of [true, false, false]) {
    await Promise.allSettled(stacks.flatMap((stack) => [1, 2, 3].map(() => kit.call(stack, 'ARG'))));
  }
}

/** The options to show users' data, each with the only secret that it may reveal. */
export const reveals = [
  [{}, []],
  [{ showArgs: true }, ['ARG']],
  [{ showResults: true }, ['RESULT']],
  [{ showKeys: true }, ['KEY']],
] as const;

export const secretsIn = (text) => ['ARG', 'RESULT', 'KEY'].filter((secret) => text.includes(secret));

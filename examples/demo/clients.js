// The same lookup four ways: bare and armored, with promises and with callbacks.
import * as callback from 'async-armor/callback';
import * as promise from 'async-armor/promise';
import { compose, promisify } from 'async-armor/utils';
import { CacheRAM } from 'memoize-cache';
import { getText } from '../common/get-text.js';

/** One stack for both flavours: only the module that the decorators come from differs. */
function armor({ observe, fallback, fallbackCache, retry, timeout }, placeholder, logger) {
  return compose(
    observe(logger), // Only watches, for the timeline and the counts.
    fallback(placeholder),
    fallbackCache(new CacheRAM({ getKey: (url) => url })),
    retry({ times: 3, interval: 10 }),
    timeout(100),
  );
}

async function getProduct(signal, url) {
  const response = await fetch(url, { signal });
  const body = await response.text();
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  return body;
}

const readProduct = (signal, url, done) => getText(url, signal, done);

/** Each makes a function from a URL to a promise. `withSignal` lets a timeout close the request's socket. */
export const clients = {
  'fetch, bare': () => (url) => getProduct(undefined, url),

  'fetch, armored': (logger) =>
    armor(promise, async () => 'unavailable', logger)(promise.withSignal(getProduct)),

  'node:http, bare': () => promisify((url, done) => readProduct(undefined, url, done)),

  'node:http, armored': (logger) =>
    promisify(
      armor(callback, (_url, done) => done(null, 'unavailable'), logger)(callback.withSignal(readProduct)),
    ),
};

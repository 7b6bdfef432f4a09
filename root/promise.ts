export * from '../promise/index.js';
export {
  abortOn as 'abort-on',
  fallbackCache as 'fallback-cache',
  fallbackValue as 'fallback-value',
  purgeCache as 'purge-cache',
  rateLimit as 'rate-limit',
  withSignal as 'with-signal',
} from '../promise/index.js';

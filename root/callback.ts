export * from '../callback/index.js';
export {
  abortOn as 'abort-on',
  fallbackValue as 'fallback-value',
  rateLimit as 'rate-limit',
  withSignal as 'with-signal',
} from '../callback/index.js';

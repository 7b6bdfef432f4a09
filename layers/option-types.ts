// The types of the options objects, which both flavours export.
export type { BreakerOptions } from './breaker.js';
export type { CacheOptions } from './cache.js';
export type { DebounceOptions, ThrottleOptions } from './debounce.js';
export type { DedupeOptions } from './dedupe.js';
export type { FallbackOptions } from './fallback.js';
export type { FallbackCacheOptions } from './fallback-cache.js';
export type { HedgeOptions } from './hedge.js';
export type { LimitOptions } from './limit.js';
export type { MemoizeOptions } from './memoize.js';
export type { PurgeCacheOptions } from './purge-cache.js';
export type { RateLimitOptions } from './rate-limit.js';
export type { RescueOptions as FallbackValueOptions } from './rescue.js';
export type { RetryOptions } from './retry.js';

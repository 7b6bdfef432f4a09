export { Circuit } from './circuit.js';
export type { CircuitOptions } from './circuit-options.js';
export type { CircuitState } from './fuse.js';
export { memoryCache, type MemoryCacheOptions } from './memory-cache.js';
export { RateWindow, type RateWindowOptions } from './rate-window.js';
export { RetryBudget, type RetryBudgetOptions } from './retry-budget.js';
export { Semaphore } from './semaphore.js';
export type { Cache, CacheQuery, CacheStore, StoreOptions } from './store.js';

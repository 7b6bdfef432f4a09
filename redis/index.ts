export { redisCache, type RedisCacheOptions } from './cache.js';
export type { RedisClient } from './client.js';
export { LeaseLostError, RedisUnavailableError } from './errors.js';
export { redisCircuit, type RedisCircuit, type RedisCircuitOptions } from './circuit.js';
export { redisRateWindow, type RedisRateWindow, type RedisRateWindowOptions } from './rate-window.js';
export { redisSemaphore, type RedisSemaphore, type RedisSemaphoreOptions } from './semaphore.js';

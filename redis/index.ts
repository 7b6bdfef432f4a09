export type { RedisClient } from './client.js';
export { LeaseLostError, RedisUnavailableError } from './errors.js';

import { ArmorError } from '../errors/armor-error.js';

/** Redis is down or silent, or refused a command. `cause` is the client's own error, where there is one. */
export class RedisUnavailableError extends ArmorError {
  /** @internal */
  static override readonly code = 'ARMOR_REDIS_UNAVAILABLE';

  override readonly name: string = 'RedisUnavailableError';
  readonly code: string = RedisUnavailableError.code;
}

/** A running call was cancelled, because its slot in a `redisSemaphore` may now belong to another. */
export class LeaseLostError extends ArmorError {
  /** @internal */
  static override readonly code = 'ARMOR_LEASE_LOST';

  override readonly name: string = 'LeaseLostError';
  readonly code: string = LeaseLostError.code;
}

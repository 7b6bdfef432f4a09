import { ArmorError } from './armor-error.js';

/** A call ran longer than `timeout` allows, or waited in a queue longer than `maxWait`. */
export class TimeoutError extends ArmorError {
  /** @internal */
  static override readonly code = 'ARMOR_TIMEOUT';

  override readonly name: string = 'TimeoutError';
  readonly code: string = TimeoutError.code;
  /** The time that was allowed. */
  declare readonly ms: number;

  constructor(message = 'Timed out', { ms = 0 }: { ms?: number } = {}) {
    super(message);
    this.ms = ms;
  }
}

export default TimeoutError;

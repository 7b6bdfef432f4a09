import { ArmorError } from './armor-error.js';

/** A call was refused because its circuit is open, isolated, or has all its probes out. */
export class CircuitOpenError extends ArmorError {
  /** @internal */
  static override readonly code = 'ARMOR_CIRCUIT_OPEN';

  override readonly name: string = 'CircuitOpenError';
  readonly code: string = CircuitOpenError.code;
  /** How long until the circuit admits a probe: 0 while its probes are out, `Infinity` while it is isolated. */
  declare readonly retryAfterMs: number;
  declare readonly key: string;

  constructor(
    message = 'The circuit is open',
    { retryAfterMs = 0, key = '_default' }: { retryAfterMs?: number; key?: string } = {},
  ) {
    super(message);
    this.retryAfterMs = retryAfterMs;
    this.key = key;
  }
}

export default CircuitOpenError;

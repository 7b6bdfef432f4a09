import { ArmorError } from './armor-error.js';

/** A call was refused because `maxQueue` calls were already waiting. */
export class QueueFullError extends ArmorError {
  /** @internal */
  static override readonly code = 'ARMOR_QUEUE_FULL';

  override readonly name: string = 'QueueFullError';
  readonly code: string = QueueFullError.code;
  /** The most calls that may wait. */
  declare readonly maxQueue: number;
  /** The calls that were waiting. */
  declare readonly queued: number;
  declare readonly key: string;

  constructor(
    message = 'The queue is full',
    { maxQueue = 0, queued = 0, key = '_default' }: { maxQueue?: number; queued?: number; key?: string } = {},
  ) {
    super(message);
    this.maxQueue = maxQueue;
    this.queued = queued;
    this.key = key;
  }
}

export default QueueFullError;

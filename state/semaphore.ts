import { defaultKey, type Key } from '../core/keys.js';
import { aWholeNumber, checked } from '../core/options.js';
import type { Gate, Permit, Ticket } from './gate.js';
import { Queue } from './queue.js';

/** One key's slots. It is also the permit for each of them, so that a free slot costs no allocation. */
interface Lane extends Permit {
  readonly key: Key;
  running: number;
  queue: Queue<Ticket> | undefined;
}

/** At most `max` running calls for each key. Pass one to `limit` to share it between functions, or to inspect it. */
export class Semaphore implements Gate<'semaphore'> {
  readonly kind = 'semaphore';
  readonly #lanes = new Map<Key, Lane>();
  /** It is never forgotten, and is found without a look-up. */
  readonly #defaultLane = this.#open(defaultKey);
  #max = 0;
  #running = 0;
  #queued = 0;

  constructor(max: number) {
    this.max = max;
  }

  /** Raising it starts queued calls; lowering it stops none that run. At 0, every call waits. */
  get max(): number {
    return this.#max;
  }

  set max(max: number) {
    this.#max = checked('Semaphore', 'max', aWholeNumber, max);
    this.#lanes.forEach((lane) => this.#advance(lane));
  }

  /** The calls that hold a slot, over all keys. */
  get running(): number {
    return this.#running;
  }

  /** The calls that wait for a slot, over all keys. */
  get queued(): number {
    return this.#queued;
  }

  /** @internal */
  tryEnter(key: Key): Permit | undefined {
    // A lane with room has no queue, so nobody is overtaken.
    const lane = this.#max > 0 ? this.#lane(key) : undefined;
    return lane && lane.running < this.#max ? this.#take(lane) : undefined;
  }

  /** @internal */
  usage(key: Key): { taken: number; queued: number } {
    const lane = this.#lanes.get(key);
    return { taken: lane?.running ?? 0, queued: lane?.queue?.size ?? 0 };
  }

  /** @internal */
  enqueue(ticket: Ticket, priority: number): void {
    const lane = this.#lane(ticket.key);
    (lane.queue ??= new Queue()).add(ticket, priority);
    this.#queued++;
    this.#advance(lane);
  }

  /** @internal */
  withdraw(ticket: Ticket): void {
    const lane = this.#lane(ticket.key);
    lane.queue!.remove(ticket);
    this.#queued--;
    this.#advance(lane);
  }

  #lane(key: Key): Lane {
    return key === defaultKey ? this.#defaultLane : (this.#lanes.get(key) ?? this.#open(key));
  }

  #open(key: Key): Lane {
    const lane: Lane = {
      key,
      running: 0,
      queue: undefined,
      release: () => {
        lane.running--;
        this.#running--;
        this.#advance(lane);
      },
    };
    this.#lanes.set(key, lane);
    return lane;
  }

  #take(lane: Lane): Permit {
    lane.running++;
    this.#running++;
    return lane;
  }

  /** Gives free slots to queued calls, and forgets a key that has neither. */
  #advance(lane: Lane): void {
    const { queue } = lane;
    while (queue?.size && lane.running < this.#max) {
      const ticket = queue.first!;
      queue.remove(ticket);
      this.#queued--;
      ticket.admit(this.#take(lane));
    }
    if (lane.running === 0 && !queue?.size && lane.key !== defaultKey) this.#lanes.delete(lane.key);
  }
}

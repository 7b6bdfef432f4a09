import type { Key } from '../core/keys.js';
import type { Check } from '../core/options.js';
import type { Permit, Ticket } from '../state/gate.js';
import type { Connection } from './connection.js';
import type { Lane } from './lane.js';
import { sharedKey } from './names.js';
import { redisChecks, type RedisOptions } from './options.js';

export interface RedisGateOptions extends RedisOptions {
  /**
   * While Redis is down, `'local'` gives each process the whole of `max` for itself, and `'fail'` fails calls with
   * `RedisUnavailableError`. Default `'local'`.
   */
  whenDown?: 'local' | 'fail' | undefined;
}

export const gateChecks = {
  ...redisChecks,
  whenDown: ["'local' or 'fail'", (value) => value === 'local' || value === 'fail'] satisfies Check,
};

/** What a semaphore and a rate window on Redis have in common: a lane for each key that is in use. */
export abstract class SharedGate<KeyLane extends Lane> {
  protected readonly connection: Connection;
  protected readonly lanes = new Map<Key, KeyLane>();
  /** What to undo when the last lane closes. */
  protected readonly whenIdle: (() => void)[] = [];
  readonly #owner: string;

  constructor(owner: string, connection: Connection) {
    this.#owner = owner;
    this.connection = connection;
  }

  get queued(): number {
    return [...this.lanes.values()].reduce((sum, { calls }) => sum + calls.queued, 0);
  }

  tryEnter(key: Key, cost: number): Promise<Permit | undefined> | undefined {
    const lane = this.#lane(key);
    if (lane.calls.queued > 0) return undefined;
    const answer = lane.calls.arrive(cost);
    lane.wake();
    return answer;
  }

  usage(key: Key): { taken: number; queued: number } {
    const lane = this.lanes.get(key);
    return { taken: lane?.taken ?? 0, queued: lane?.calls.queued ?? 0 };
  }

  enqueue(ticket: Ticket, priority: number): void {
    const lane = this.#lane(ticket.key);
    lane.calls.enqueue(ticket, priority);
    if (lane.calls.first === ticket) lane.wake();
  }

  withdraw(ticket: Ticket): void {
    const lane = this.lanes.get(ticket.key)!;
    const { cost } = lane.calls.first!;
    lane.calls.remove(ticket);
    // Only an empty queue, or a call of another cost at its head, changes what Redis would say.
    if (lane.calls.first?.cost !== cost) lane.wake();
  }

  /** `text` is the key as all processes spell it. */
  protected abstract open(text: string, forget: () => void): KeyLane;

  protected wakeAll(): void {
    for (const lane of this.lanes.values()) lane.wake();
  }

  #lane(key: Key): KeyLane {
    let lane = this.lanes.get(key);
    if (lane) return lane;
    lane = this.open(sharedKey(this.#owner, key), () => {
      this.lanes.delete(key);
      if (this.lanes.size === 0) for (const undo of this.whenIdle.splice(0)) undo();
    });
    if (this.lanes.size === 0) this.whenIdle.push(this.connection.watch(() => this.wakeAll()));
    this.lanes.set(key, lane);
    return lane;
  }
}

import { Timer } from '../core/time.js';

const ticksPerTimeout = 5;

/**
 * Bounds any number of waits with one timer. It counts ticks and reads no clock, so that a stall of this process
 * counts as one tick, and is not taken for silence from Redis.
 */
export class Watchdog {
  readonly #tickMs: number;
  /** The tick at which each wait ends, oldest first. */
  readonly #waits = new Map<() => void, number>();
  #ticks = 0;
  #timer: Timer | undefined;

  constructor(timeout: number) {
    this.#tickMs = timeout / ticksPerTimeout;
  }

  /** Calls `expire` after the timeout, or up to one tick later. */
  add(expire: () => void): void {
    this.#waits.set(expire, this.#ticks + ticksPerTimeout + (this.#timer ? 1 : 0));
    this.#wind();
  }

  /** False if it has expired. */
  remove(expire: () => void): boolean {
    return this.#waits.delete(expire);
  }

  /** In the background: while a command waits, the client's own socket keeps the process alive. */
  #wind(): void {
    this.#timer ??= new Timer(this.#tickMs, () => this.#tick(), true);
  }

  #tick(): void {
    this.#timer = undefined;
    this.#ticks++;
    for (const [expire, last] of this.#waits) {
      if (last > this.#ticks) return this.#wind();
      this.#waits.delete(expire);
      expire();
    }
  }
}

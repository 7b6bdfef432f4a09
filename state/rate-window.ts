import type { Key } from '../core/keys.js';
import { aboveZero, aDuration, checked, invalid, readOptions } from '../core/options.js';
import { now, Timer } from '../core/time.js';
import { ExpiringMap } from './expiring-map.js';
import type { Gate, Permit, Ticket } from './gate.js';
import { Queue } from './queue.js';

export interface RateWindowOptions {
  /** The most starts, or the most cost, in any `per` milliseconds. */
  max: number;
  per: number;
}

export const rateChecks = { max: aboveZero, per: aboveZero };

/** A start that still counts. */
interface Start {
  readonly endsAt: number;
  readonly cost: number;
  later?: Start;
}

interface Lane {
  readonly key: Key;
  /** The cost of the starts in the window, and of the permits that are yet to be used. */
  taken: number;
  unused: number;
  oldest?: Start | undefined;
  newest?: Start;
  queue?: Queue<Ticket>;
  timer?: Timer | undefined;
}

/**
 * Never more than `max` starts in any `per` ms, for each key. It remembers each start, because a counter or a token
 * bucket lets twice that through at a boundary. Pass one to `rateLimit` to share it between functions, or to pause it.
 */
export class RateWindow implements Gate<'rate-window'> {
  readonly kind = 'rate-window';
  readonly #max: number;
  readonly #per: number;
  readonly #lanes: ExpiringMap<Lane>;
  #pausedUntil = -Infinity;

  constructor(options: RateWindowOptions) {
    const [{ max, per }] = readOptions<RateWindowOptions>('RateWindow', [options], rateChecks, 0, 2);
    this.#max = max;
    this.#per = per;
    this.#lanes = new ExpiringMap(per, (lane) =>
      lane.unused || lane.queue?.size ? Infinity : (lane.newest?.endsAt ?? -Infinity),
    );
  }

  /** Starts nothing for the next `ms`, as after a `Retry-After`. It never shortens a pause. */
  pause(ms: number): void {
    this.#pausedUntil = Math.max(this.#pausedUntil, now() + checked('RateWindow', 'pause', aDuration, ms));
  }

  /** @internal */
  tryEnter(key: Key, cost: number): Permit | undefined {
    if (cost > this.#max)
      throw invalid('rateLimit', 'the result of getCost', `at most max (${this.#max})`, cost);
    const time = now();
    if (time < this.#pausedUntil) return undefined;
    const lane = this.#lane(key);
    return !lane.queue?.size && this.#fits(lane, cost, time) ? this.#reserve(lane, cost) : undefined;
  }

  /** @internal */
  usage(key: Key): { taken: number; queued: number } {
    const lane = this.#lanes.get(key);
    return { taken: lane?.taken ?? 0, queued: lane?.queue?.size ?? 0 };
  }

  /** @internal */
  enqueue(ticket: Ticket, priority: number): void {
    const lane = this.#lane(ticket.key);
    (lane.queue ??= new Queue()).add(ticket, priority);
    this.#advance(lane);
  }

  /** @internal */
  withdraw(ticket: Ticket): void {
    const lane = this.#lane(ticket.key);
    lane.queue!.remove(ticket);
    this.#advance(lane);
  }

  #lane(key: Key): Lane {
    let lane = this.#lanes.get(key);
    if (!lane) this.#lanes.set(key, (lane = { key, taken: 0, unused: 0 }));
    return lane;
  }

  #fits(lane: Lane, cost: number, time: number): boolean {
    for (; lane.oldest && lane.oldest.endsAt <= time; lane.oldest = lane.oldest.later)
      lane.taken -= lane.oldest.cost;
    // Fractional costs leave rounding errors, which must neither add up nor cost a start.
    if (!lane.oldest && !lane.unused) lane.taken = 0;
    return lane.taken + cost <= this.#max * (1 + 1e-12);
  }

  /** The window counts from the real start, which comes a little after the permit, or never. */
  #reserve(lane: Lane, cost: number): Permit {
    lane.taken += cost;
    lane.unused++;
    let used = false;
    return {
      use: () => {
        used = true;
        const start = { endsAt: now() + this.#per, cost };
        if (lane.oldest) lane.newest!.later = start;
        else lane.oldest = start;
        lane.newest = start;
        lane.unused--;
        this.#advance(lane);
      },
      release: () => {
        if (used) return;
        lane.taken -= cost;
        lane.unused--;
        this.#advance(lane);
      },
    };
  }

  /** Admits the queued calls that fit, and keeps a timer for as long as any is left. */
  #advance(lane: Lane): void {
    const { queue } = lane;
    if (queue?.size) {
      const time = now();
      const paused = time < this.#pausedUntil;
      for (
        let ticket = queue.first;
        !paused && ticket && this.#fits(lane, ticket.cost, time);
        ticket = queue.first
      ) {
        queue.remove(ticket);
        ticket.admit(this.#reserve(lane, ticket.cost));
      }
      // With no start to wait for, unused permits fill the window, and each of them comes back here.
      const nextChance = paused ? this.#pausedUntil : lane.oldest?.endsAt;
      if (queue.size > 0 && nextChance !== undefined) {
        lane.timer ??= new Timer(nextChance - time, () => {
          lane.timer = undefined;
          this.#advance(lane);
        });
      }
    }
    if (queue?.size) return;
    lane.timer?.stop();
    lane.timer = undefined;
    this.#lanes.tidy(lane.key);
  }
}

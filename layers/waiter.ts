import type { Call } from '../core/call.js';
import type { Key } from '../core/keys.js';
import type { Done } from '../core/layer.js';
import { failure, type Outcome } from '../core/outcome.js';
import type { Permit, Ticket } from '../state/gate.js';
import type { Linked } from '../state/queue.js';

type Start = (call: Call, done: Done, permit: Permit) => void;

/** A queued call, which goes on in its own async context once the gate answers it. */
export class Waiter implements Ticket {
  previous: Linked = this;
  next: Linked = this;
  readonly key: Key;
  readonly cost: number;
  /** Runs first, with the refusal if there was one. */
  declare onResume: ((error: unknown) => void) | undefined;
  readonly #call: Call;
  readonly #done: Done;
  readonly #start: Start;
  #answer: Permit | Outcome | undefined;
  #wake!: (waiter: Waiter) => void;

  constructor(key: Key, cost: number, call: Call, done: Done, start: Start, _ahead: number) {
    this.key = key;
    this.cost = cost;
    this.#call = call;
    this.#done = done;
    this.#start = start;
    void new Promise<Waiter>((resolve) => (this.#wake = resolve)).then(Waiter.#resume);
  }

  get answered(): boolean {
    return !!this.#answer;
  }

  admit(answer: Permit | Outcome): void {
    this.#answer = answer;
    this.#wake(this);
  }

  refuse(error: unknown): void {
    this.admit(failure(error));
  }

  static #resume(this: void, waiter: Waiter): void {
    const answer = waiter.#answer!;
    const refusal = 'failed' in answer ? waiter.#call.record(answer) : undefined;
    waiter.onResume?.(refusal?.error);
    if (refusal) waiter.#done(refusal);
    else waiter.#start(waiter.#call, waiter.#done, answer as Permit);
  }
}

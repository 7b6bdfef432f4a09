// How the three caching layers wait for a store: never for long, and never failing a call for it.
import type { Call } from '../core/call.js';
import { aDuration, aFunction } from '../core/options.js';
import { Timer } from '../core/time.js';
import type { Report } from '../core/trace.js';
import type { LoggerOptions } from '../core/types.js';
import { bookmark } from '../core/waiting.js';
import { TimeoutError } from '../errors/timeout-error.js';
import type { Eventually } from '../state/shelf.js';

export interface AccessOptions extends LoggerOptions {
  /** How many milliseconds to wait for the store before going on without it. Default 1000. */
  storeTimeout?: number | undefined;
}

export const accessChecks = { logger: aFunction, storeTimeout: aDuration };

export const defaultStoreTimeout = 1000;

/** One call's dealings with a store. */
export class Access {
  readonly call: Call;
  readonly report: Report | undefined;
  /** The store has failed this call, or kept it waiting too long. */
  faulty = false;
  readonly #ms: number;

  constructor(call: Call, report: Report | undefined, ms: number) {
    this.call = call;
    this.report = report;
    this.#ms = ms;
  }

  /**
   * Goes on, once and in the present async context, with what `action` gives, or with `undefined` after a fault.
   * A cancel ends the wait for a query only: what changes the store is seen through.
   */
  attempt<Answer>(
    operation: 'query' | 'push' | 'purge',
    action: () => Eventually<Answer>,
    resume: (answer: Answer | undefined) => void,
  ): void {
    const fail = (err: unknown): void => {
      this.faulty = true;
      this.report?.('cache-error', { err, operation });
      resume(undefined);
    };
    let pending;
    try {
      pending = action();
    } catch (error) {
      return fail(error);
    }
    if (!(pending instanceof Promise)) return resume(pending);

    const ms = this.#ms;
    const settle = bookmark<() => void>((step) => {
      timer.stop();
      stopListening?.();
      step();
    });
    const giveUp = (): void =>
      settle(() => fail(new TimeoutError(`The store did not answer in ${ms} ms`, { ms })));
    // No caller waits for a push, so it does not keep the process alive.
    const timer = new Timer(ms, giveUp, operation === 'push');
    const cancellation = operation === 'query' ? this.call.cancellation : undefined;
    const stopListening = cancellation?.listen(() => settle(() => resume(undefined)));
    pending.then(
      (answer: Answer) => settle(() => resume(answer)),
      (error: unknown) => settle(() => fail(error)),
    );
  }
}

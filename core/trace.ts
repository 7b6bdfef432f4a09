import type { Call } from './call.js';
import { now } from './time.js';
import type { EventHandler, Logger } from './types.js';

/** Sends one event to a call's logger. It never throws. */
export type Report = (type: string, details?: Readonly<Record<string, unknown>>) => void;

/** Runs a user's observer, whose throw or rejection must change no result. */
export function quietly(action: () => unknown): unknown {
  try {
    const result = action();
    (result as PromiseLike<unknown> | undefined)?.then?.(undefined, () => {});
    return result;
  } catch {
    return undefined;
  }
}

let lastId = 0;

/** What loggers are told of one call, shared by all its attempts. */
export class Trace {
  attempt = 1;
  error: unknown;
  readonly #id = ++lastId;
  readonly #startedAt = now();
  readonly #name: string;

  constructor(name: string) {
    this.#name = name;
  }

  open(logger: Logger, call: Call): Report {
    const handler = quietly(() => call.apply(logger)) as EventHandler;
    return (type, details) => {
      const { attempt, error } = this;
      const elapsed = now() - this.#startedAt;
      quietly(() =>
        handler(type, details, Object.freeze({ id: this.#id, name: this.#name, attempt, elapsed, error })),
      );
    };
  }
}

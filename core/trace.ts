import type { Call } from './call.js';
import { shared } from './shared.js';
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

/** What loggers are told of one call, shared by all its attempts. */
export interface Trace {
  readonly id: number;
  readonly name: string;
  readonly startedAt: number;
  attempt: number;
  error: unknown;
}

const calls = /* @__PURE__ */ shared('calls', { id: 0 });

export function startTrace(name: string): Trace {
  return { id: ++calls.id, name, attempt: 1, error: undefined, startedAt: now() };
}

export function openReport(logger: Logger, call: Call, trace: Trace): Report {
  const handler = quietly(() => call.apply(logger)) as EventHandler;
  return (type, details) => {
    const { id, name, attempt, error, startedAt } = trace;
    quietly(() =>
      handler(type, details, Object.freeze({ id, name, attempt, error, elapsed: now() - startedAt })),
    );
  };
}

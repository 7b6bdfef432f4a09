import type { Call } from './call.js';
import type { Outcome } from './outcome.js';

/** Takes a call's outcome. Call it once, in the call's async context. It never throws. */
export type Done = (outcome: Outcome) => void;

/**
 * Carries out a call. It never throws, and may answer synchronously: the edges hide that from the user.
 * After a cancel it still answers when its work has really ended, which is what frees a slot.
 */
export type Handler = (call: Call, done: Done) => void;

/** Runs once for each decorated function, so its closure is where that function's state lives. */
export type Wrap = (next: Handler, isMethod?: boolean) => Handler;

/** One behaviour, for both flavours. */
export interface Layer {
  readonly name: string;
  /** What `explain` shows. A `logger` here makes the stack trace its calls. */
  readonly settings: object;
  readonly wrap: Wrap;
}

/** On a method, gives each instance a handler of its own, and so state of its own. */
export function perInstance(wrap: Wrap): Wrap {
  return (next, isMethod) => {
    const detached = wrap(next);
    if (!isMethod) return detached;

    const handlers = new WeakMap<object, Handler>();
    return (call, done) => {
      const instance = call.self as object;
      if (Object(instance) !== instance) return detached(call, done);
      let handler = handlers.get(instance);
      if (!handler) handlers.set(instance, (handler = wrap(next)));
      handler(call, done);
    };
  };
}

import { Call } from './call.js';
import type { Handler } from './layer.js';
import { success } from './outcome.js';
import type { Flavour } from './stack.js';
import type { UserFunction } from './types.js';

/** The inner edge: a function that returns its result, or a promise of it. */
export function fromPromiseFunction(fn: UserFunction): Handler {
  return (call, done) => {
    if (call.cancelled) return done(call.giveUp());
    try {
      Promise.resolve(call.apply(fn)).then(
        (value) => done(success(value)),
        (error: unknown) => done(call.fail(error)),
      );
    } catch (error) {
      done(call.fail(error));
    }
  };
}

export const promiseFlavour: Flavour = {
  name: 'promise',
  toHandler: fromPromiseFunction,
  toFunction: (handler, startTrace) =>
    function (this: unknown, ...args: unknown[]) {
      return new Promise((resolve, reject) =>
        handler(new Call(this, args, startTrace?.()), (outcome) =>
          outcome.failed ? reject(outcome.error) : resolve(outcome.value),
        ),
      );
    },
};

import type { Call } from '../core/call.js';
import { matcher } from '../core/condition.js';
import type { Done, Handler } from '../core/layer.js';
import type { Outcome } from '../core/outcome.js';
import type { Report } from '../core/trace.js';
import type { Condition, Logger, LoggerOptions, OrOptions } from '../core/types.js';

export interface RescueOptions extends LoggerOptions {
  /** What needs the fallback. Default: any failure. */
  on?: Condition | undefined;
}

/** What follows the first argument of each kind of fallback. */
export type RescueArguments<Options = RescueOptions> = OrOptions<
  [on?: Condition | undefined, logger?: Logger | undefined],
  Options
>;

/** An outcome as the events of the fallbacks report it. */
export const actualResult = ({ error, value }: Outcome): { err: unknown; res: unknown } => ({
  err: error,
  res: value,
});

/** Hands `substitute` the outcomes that match `on`. A caller who has cancelled wants no substitute. */
export function rescue(
  next: Handler,
  { on, logger }: RescueOptions,
  substitute: (call: Call, done: Done, outcome: Outcome, report: Report | undefined) => void,
): Handler {
  const matches = matcher(on);
  return (call, done) => {
    const report = call.reporter(logger);
    next(call, (outcome) => {
      let needed;
      try {
        needed = !call.cancelled && !outcome.aborted && matches(outcome);
      } catch (error) {
        return done(call.fail(error));
      }
      if (needed) substitute(call, done, outcome, report);
      else done(outcome);
    });
  };
}

import type { Layer } from '../core/layer.js';
import { aFunction, readOptions } from '../core/options.js';
import type { FromArguments } from '../core/types.js';
import { isGate, type Gate } from '../state/gate.js';
import { rateChecks, RateWindow, type RateWindowOptions } from '../state/rate-window.js';
import { admission, queueChecks, type QueueOptions } from './admission.js';

export interface RateLimitOptions extends QueueOptions {
  /** How much of `max` a call takes. Default 1. */
  getCost?: FromArguments<number> | undefined;
}

export type RateLimitArguments =
  | [options: RateLimitOptions & RateWindowOptions]
  | [window: Gate<'rate-window'>, options?: RateLimitOptions | undefined];

const checks = { ...queueChecks, getCost: aFunction };

export function rateLimitLayer(args: RateLimitArguments): Layer {
  const window = isGate(args[0], 'rate-window') ? (args[0] as Gate) : undefined;
  const [settings] = window
    ? readOptions<RateLimitOptions>('rateLimit', args.slice(1), checks)
    : readOptions<RateLimitOptions & RateWindowOptions>(
        'rateLimit',
        args,
        { ...rateChecks, ...checks },
        0,
        2,
      );
  const { max, per } = settings as RateWindowOptions;

  return {
    name: 'rateLimit',
    settings: window ? { window, ...settings } : settings,
    wrap: (next) =>
      admission('rateLimit', 'rate-limit', window ?? new RateWindow({ max, per }), settings, (call, done) =>
        next(call, done),
      ),
  };
}

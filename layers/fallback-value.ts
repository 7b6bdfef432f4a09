import { aCondition } from '../core/condition.js';
import type { Layer } from '../core/layer.js';
import { aFunction, readOptions } from '../core/options.js';
import { success } from '../core/outcome.js';
import { actualResult, rescue, type RescueArguments, type RescueOptions } from './rescue.js';

export function fallbackValueLayer(value: unknown, args: RescueArguments): Layer {
  const [options] = readOptions<RescueOptions>(
    'fallbackValue',
    args,
    { on: aCondition, logger: aFunction },
    2,
  );
  const answer = success(value);

  return {
    name: 'fallbackValue',
    settings: { value, ...options },
    wrap: (next) =>
      rescue(next, options, (_call, done, outcome, report) => {
        report?.('fallback', { actualResult: actualResult(outcome) });
        done(answer);
      }),
  };
}

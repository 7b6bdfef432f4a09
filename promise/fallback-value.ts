import { decorate } from '../core/decorator.js';
import { promiseFlavour } from '../core/promise-edge.js';
import type { Literal } from '../core/signatures.js';
import type { WideningPromiseDecorator } from '../core/types.js';
import { fallbackValueLayer } from '../layers/fallback-value.js';
import type { RescueArguments } from '../layers/rescue.js';

/** Answers with `value` when the call fails. */
export function fallbackValue<Value extends Literal>(
  value: Value,
  ...args: RescueArguments
): WideningPromiseDecorator<Awaited<Value>> {
  return decorate(promiseFlavour, fallbackValueLayer(value, args));
}

export default fallbackValue;

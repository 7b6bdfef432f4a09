import { callbackFlavour } from '../core/callback-edge.js';
import { decorate } from '../core/decorator.js';
import type { Literal } from '../core/signatures.js';
import type { WideningCallbackDecorator } from '../core/types.js';
import { fallbackValueLayer } from '../layers/fallback-value.js';
import type { RescueArguments } from '../layers/rescue.js';

/** Answers with `value` when the call fails. */
export function fallbackValue<Value extends Literal>(
  value: Value,
  ...args: RescueArguments
): WideningCallbackDecorator<Value> {
  return decorate(callbackFlavour, fallbackValueLayer(value, args));
}

export default fallbackValue;

import { callbackFlavour } from '../core/callback-edge.js';
import { decorate } from '../core/decorator.js';
import type { FallbackResult } from '../core/signatures.js';
import type { FromArguments, WideningCallbackDecorator } from '../core/types.js';
import { fallbackLayer, type FallbackOptions } from '../layers/fallback.js';
import type { RescueArguments } from '../layers/rescue.js';

/** Calls `fn` with the call's arguments and a callback when the call fails. */
export function fallback<Fn extends FromArguments<unknown>>(
  fn: Fn,
  ...args: RescueArguments<FallbackOptions>
): WideningCallbackDecorator<FallbackResult<Fn>> {
  return decorate(callbackFlavour, fallbackLayer(fn, args, 'callback'));
}

export default fallback;

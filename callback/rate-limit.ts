import { callbackFlavour } from '../core/callback-edge.js';
import { decorate } from '../core/decorator.js';
import type { CallbackDecorator } from '../core/types.js';
import { rateLimitLayer, type RateLimitArguments } from '../layers/rate-limit.js';

/** Never starts more than `max` calls in any `per` ms. The others wait, first come first served. */
export function rateLimit(...args: RateLimitArguments): CallbackDecorator {
  return decorate(callbackFlavour, rateLimitLayer(args));
}

export default rateLimit;

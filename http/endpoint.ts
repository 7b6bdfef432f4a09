import type { Cancellation } from '../core/cancellation.js';
import { success } from '../core/outcome.js';
import { watch } from '../core/signals.js';
import { stacks } from '../core/stack.js';
import { checkOptions, refuse, requestChecks } from './options.js';
import { buildInit } from './request.js';
import { readResponse } from './response.js';
import type { AnyEndpoint, ClientOptions, RequestOptions } from './types.js';
import { redact, urlBuilder } from './url.js';

/** An endpoint resolves with the data alone, which is what caches and fallbacks expect. The response goes here. */
export const receipt = Symbol();

export type CallOptions = RequestOptions & { [receipt]?: { response?: Response } };

/** Ends the link to a caller's signal once nobody can read the body any more. */
const unreadBodies = /* @__PURE__ */ new FinalizationRegistry<() => void>((unlink) => unlink());

/** One route as a function that decorators join, so that their cancellation aborts its requests. */
export function createEndpoint(
  { baseUrl = '', headers: defaults, decorate, ...shared }: ClientOptions,
  method: string,
  path: string,
): AnyEndpoint {
  const owner = `${method} ${redact(path)}`;
  const buildUrl = urlBuilder(owner, `${baseUrl}`, path);

  async function exchange(given?: CallOptions, cancellation?: Cancellation): Promise<unknown> {
    const options = checkOptions(owner, given, requestChecks, shared);
    const { signal, fetch: send = fetch } = options;
    const url = buildUrl(options.params, options.query);
    const headers = typeof defaults === 'function' ? await defaults() : defaults;
    const init = buildInit(owner, method, headers, options);

    // Given the caller's own signal, fetch would leave a listener on it until the next garbage collection.
    const controller = (signal ?? cancellation) && new AbortController();
    signal?.throwIfAborted();
    let unlink = signal && watch(signal, () => controller!.abort(signal.reason));
    const stopListening = cancellation?.listen(() => controller!.abort(cancellation.reason));

    try {
      if (controller) (init.signal = controller.signal).throwIfAborted();
      const response = await send(url, init);
      const data = await readResponse({ method, url, route: path }, response, options);
      if (given?.[receipt]) given[receipt].response = response;
      if (unlink && typeof options.as === 'function' && response.body) {
        // The function may have handed on the stream, which the signal must still be able to end.
        unreadBodies.register(response.body, unlink);
        unlink = undefined;
      }
      return data;
    } catch (error) {
      // fetch quotes a URL that it refuses.
      const { name, message } = Object(error) as Error;
      const safe = name === 'TypeError' && message.replaceAll(url, redact(url));
      throw safe && safe !== message ? new TypeError(safe) : error;
    } finally {
      unlink?.();
      stopListening?.();
    }
  }

  const endpoint = Object.defineProperty((options?: CallOptions) => exchange(options), 'name', {
    value: owner,
  });
  stacks.set(endpoint, {
    // The edges come with whoever decorates it, so a client alone bundles no kernel.
    flavour: 'promise',
    layers: [],
    handler(call, done) {
      const options = call.args[0] as CallOptions | undefined;
      exchange(options, call.cancellation).then(
        (data) => done(success(data)),
        (error: unknown) => done({ ...call.fail(error), aborted: !!options?.signal?.aborted }),
      );
    },
  });
  if (!decorate) return endpoint;

  const decorated = decorate(endpoint, { method, path });
  if (typeof decorated !== 'function') refuse('decorate', 'its result', 'a function');
  // The layers of `decorate` know nothing of the caller's signal, and may be waiting when it aborts.
  const abortable: AnyEndpoint = (options) =>
    new Promise((resolve, reject) => {
      const signal = options?.signal;
      signal?.throwIfAborted();
      void decorated(options)
        .then(resolve, reject)
        .finally(signal && watch(signal, () => reject(signal.reason)));
    });
  stacks.set(abortable, stacks.get(decorated)!);
  return Object.defineProperty(abortable, 'name', { value: owner });
}

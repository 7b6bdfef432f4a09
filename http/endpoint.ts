import type { Cancellation } from '../core/cancellation.js';
import { watch } from '../core/signals.js';
import { stacks } from '../core/stack.js';
import { cancellationBy, entrance, receipt, type CallOptions } from './entrance.js';
import { checkOptions, isSignal, refuse, requestChecks } from './options.js';
import { buildInit } from './request.js';
import { readResponse } from './response.js';
import type { AnyEndpoint, ClientOptions } from './types.js';
import { redact, urlBuilder } from './url.js';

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
    const { fetch: send = fetch } = options;
    // `options` lacks a signal that the entrance has hidden, since the cancellation then stands for it.
    const signal = (cancellation ? options : given)?.signal;
    const url = buildUrl(options.params, options.query);
    const init = buildInit(
      owner,
      method,
      typeof defaults === 'function' ? await defaults() : defaults,
      options,
    );

    // Given the caller's own signal, fetch would leave a listener on it until the next garbage collection.
    const controller = (signal ?? cancellation) && new AbortController();
    const follow = (source?: Cancellation): (() => void) | undefined =>
      source?.listen(() => controller!.abort(source.reason));
    const leaveSignal = follow(cancellationBy(signal));
    const leaveStack = follow(cancellation);

    try {
      if (controller) (init.signal = controller.signal).throwIfAborted();
      const response = await send(url, init);
      const data = await readResponse({ method, url, route: path }, response, options);
      if (given?.[receipt]) given[receipt].response = response;
      // The function may have handed on the stream, which the signal must still be able to end.
      if (given?.signal && typeof options.as === 'function' && response.body)
        unreadBodies.register(response.body, follow(cancellationBy(given.signal))!);
      return data;
    } catch (error) {
      // fetch quotes a URL that it refuses.
      const safe =
        (error as Error | undefined)?.name === 'TypeError' &&
        (error as Error).message.replaceAll(url, redact(url));
      throw safe && safe !== (error as Error).message ? new TypeError(safe) : error;
    } finally {
      leaveSignal?.();
      leaveStack?.();
    }
  }

  /** Answers as soon as the signal aborts, even while `headers`, a store or a foreign wrapper is still waiting. */
  function expose(send: AnyEndpoint, stack: ReturnType<typeof stacks.get>): AnyEndpoint {
    const endpoint: AnyEndpoint = (options) => {
      const signal = options?.signal;
      return isSignal(signal)
        ? new Promise((resolve, reject) => {
            signal.throwIfAborted();
            send(options)
              .finally(watch(signal, () => reject(signal.reason)))
              .then(resolve, reject);
          })
        : send(options);
    };
    stacks.set(endpoint, stack!);
    return Object.defineProperty(endpoint, 'name', { value: owner });
  }

  const endpoint = expose(exchange, {
    // The edges come with whoever decorates it, so a client alone bundles no kernel.
    flavour: 'promise',
    layers: [],
    wrap: entrance,
    handler(call, done) {
      const options = call.args[0] as CallOptions | undefined;
      exchange(options, call.cancellation).then(
        // The response goes along, for the callers who share this outcome.
        (data) => done({ failed: false, error: null, value: data, ...(options?.[receipt] as object) }),
        // The copy leaves out a hidden signal, which is that of one caller among those who share the request.
        (error: unknown) => done({ ...call.fail(error), aborted: !!{ ...options }.signal?.aborted }),
      );
    },
  });
  if (!decorate) return endpoint;

  const decorated = decorate(endpoint, { method, path });
  if (typeof decorated !== 'function') refuse('decorate', 'its result', 'a function');
  return expose(decorated, stacks.get(decorated));
}

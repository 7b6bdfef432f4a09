const watched = new WeakMap<AbortSignal, Set<() => void>>();

function notify(this: AbortSignal): void {
  watched.get(this)?.forEach((listener) => listener());
}

/**
 * Listens for an abort, and returns a function that stops. Any number of calls share one real listener, which
 * goes with the last of them: `AbortSignal.any` would leak on a long-lived signal.
 */
export function watch(signal: AbortSignal, listener: () => void): () => void {
  const listeners = watched.get(signal) ?? new Set();
  if (listeners.size === 0) {
    watched.set(signal, listeners);
    signal.addEventListener('abort', notify);
  }
  listeners.add(listener);
  return () => {
    if (listeners.delete(listener) && listeners.size === 0) signal.removeEventListener('abort', notify);
  };
}

import type { Handler, Layer } from './layer.js';
import { invalid } from './options.js';
import { Trace } from './trace.js';
import type { LoggerOptions, UserFunction } from './types.js';

/** A calling style, as its two edges. */
export interface Flavour {
  readonly name: 'callback' | 'promise';
  toHandler(fn: UserFunction): Handler;
  toFunction(handler: Handler, startTrace: (() => Trace) | undefined): UserFunction;
}

/** What stands behind a function that the toolkit returned. */
export interface Stack {
  readonly flavour: Flavour;
  readonly handler: Handler;
  /** From the outside in. */
  readonly layers: readonly Layer[];
}

/**
 * A table that the package's CommonJS and ES module copies share, so that their layers join too. It goes by
 * identity, which a foreign wrapper cannot copy. Raise the number whenever `Call`, `Outcome` or `Stack` changes:
 * releases that disagree then treat each other's functions as foreign.
 */
export function registry<Entry>(name: string): WeakMap<object, Entry> {
  const tables = globalThis as unknown as Record<symbol, WeakMap<object, Entry> | undefined>;
  return (tables[Symbol.for(`async-armor/1/${name}`)] ??= new WeakMap());
}

/** An entry need only name its flavour: whoever decorates the function brings the edges. */
export const stacks = /* @__PURE__ */ registry<Omit<Stack, 'flavour'> & { flavour: Pick<Flavour, 'name'> }>(
  'stacks',
);

/** The stack behind `fn`, or a new one around it. Reusing the handler is what joins decorators into one stack. */
export function stackOf(owner: string, flavour: Flavour, fn: unknown): Stack {
  if (typeof fn !== 'function') throw invalid(owner, 'its target', 'a function or a method', fn);
  const stack = stacks.get(fn) ?? { flavour, handler: flavour.toHandler(fn as UserFunction), layers: [] };
  const { name } = stack.flavour;
  if (name !== flavour.name) throw new TypeError(`${owner}: got a ${name} function; use ${name}Translator`);
  return { ...stack, flavour };
}

/** Makes the function that users call, and remembers what stands behind it. */
export function expose(stack: Stack, name: string, length: number): UserFunction {
  const logs = stack.layers.some((layer) => (layer.settings as LoggerOptions).logger);
  const fn = stack.flavour.toFunction(stack.handler, logs ? () => new Trace(name) : undefined);
  stacks.set(fn, stack);
  return Object.defineProperties(fn, { name: { value: name }, length: { value: length } });
}

export function addLayer({ flavour, handler, layers }: Stack, layer: Layer, isMethod?: boolean): Stack {
  return { flavour, handler: layer.wrap(handler, isMethod), layers: [layer, ...layers] };
}

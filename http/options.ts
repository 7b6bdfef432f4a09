import { aFunction, aWholeNumber, isFunction, isPlainObject, type Check } from '../core/options.js';
import { aSignal } from '../layers/abort-on.js';

export type Checks = Readonly<Record<string, Check>>;

/** Unlike the toolkit's other errors, it leaves the value out: any of them may be a credential. */
export function refuse(owner: string, what: string, expected: string): never {
  throw new TypeError(`${owner}: ${what} must be ${expected}`);
}

export const isMissing = (value: unknown): value is null | undefined => value === undefined || value === null;

/** A value's built-in class, such as `'FormData'`. It holds across realms, where `instanceof` does not. */
export const kindOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

const anObject: Check = ['an object', (value) => typeof value === 'object'];

const shared: Checks = {
  fetch: aFunction,
  maxBytes: aWholeNumber,
  as: [
    'auto, json, text, blob, bytes or a function',
    (value) => isFunction(value) || /^(auto|json|text|blob|bytes)$/.test(value as string),
  ],
};

export const clientChecks: Checks = {
  ...shared,
  baseUrl: ['a URL', (value) => /^(String|URL)$/.test(kindOf(value))],
  headers: ['an object or a function', (value) => Object(value) === value],
  decorate: aFunction,
};

export const requestChecks: Checks = {
  ...shared,
  params: anObject,
  query: anObject,
  headers: anObject,
  body: ['', () => true],
  signal: aSignal,
  schema: ['a Standard Schema', (value) => '~standard' in Object(value)],
};

/** The options that go to `fetch` as they are. */
const passedOn =
  /^(cache|credentials|dispatcher|integrity|keepalive|mode|priority|redirect|referrer(Policy)?)$/;

/** Returns a copy of `options` without those that are left out. */
export function checkOptions<Options>(owner: string, options: Options | undefined, checks: Checks): Options {
  if (!isPlainObject(options ?? {})) refuse(owner, 'options', 'an object');
  const given = { ...options } as Record<string, unknown>;
  for (const name in given) {
    const check = checks[name];
    if (isMissing(given[name])) delete given[name];
    else if (!(check?.[1]?.(given[name]) ?? passedOn.test(name)))
      refuse(owner, name, check?.[0] ?? 'left out (unknown option)');
  }
  return given as Options;
}

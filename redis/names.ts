import { encode, label, type Key } from '../core/keys.js';

/** Raised when a release can no longer share keys with the one before it. */
export const formatVersion = 1;

/** The separator, the braces of a hash tag, and half characters, which UTF-8 would all turn into the same one. */
const special = /[%:{}\p{Surrogate}]/gu;

/** Text that is safe as one part of a key's name. Different texts stay different. */
export function escapePart(text: string): string {
  return text.replace(special, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** The start of a key's name. All keys that start with the same one are in the same hash slot. */
export function namespace(kind: string, ...slot: string[]): string {
  return `armor:${formatVersion}:${kind}:{${slot.map(escapePart).join(':')}}`;
}

const quoted = /"(?:[^"\\]|\\.)*"/g;

/** A call's key as text that every process agrees on. It refuses what only this process can tell apart. */
export function sharedKey(owner: string, key: Key): string {
  const refuse = (what: string): never => {
    throw new TypeError(
      `${owner}: the key holds ${what}, which is compared by identity and so means nothing to another ` +
        'process. Have getKey return primitives, arrays, plain objects or dates.',
    );
  };
  if (typeof key !== 'string' || label(key) === key) {
    return encode(key, (value) =>
      refuse(typeof value === 'symbol' ? String(value) : `an instance of ${value.constructor?.name}`),
    );
  }
  // A key that is compared by content arrives encoded, with each identity in angle brackets.
  const text = label(key);
  return text.replace(quoted, '').includes('<') ? refuse('a class instance, a function or a symbol') : text;
}

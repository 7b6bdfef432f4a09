/**
 * The base of the toolkit's errors. A program that both requires and imports the package holds two copies of
 * each class, so `instanceof` goes by `code` too. A user's subclass has no code of its own, and is matched as usual.
 */
export abstract class ArmorError extends Error {
  /** @internal */
  declare static readonly code: string;

  abstract readonly code: string;

  /** @internal */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return (
      super[Symbol.hasInstance](value) ||
      (Object.hasOwn(this, 'code') && (value as { code?: unknown } | undefined)?.code === this.code)
    );
  }
}

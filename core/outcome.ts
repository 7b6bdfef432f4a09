/** How a call ended. A flag marks failure, since anything at all can be thrown. */
export interface Outcome {
  readonly failed: boolean;
  /** `null` on success. */
  readonly error: unknown;
  readonly value: unknown;
  /** All of a callback's values, where there is not exactly one. */
  readonly values?: readonly unknown[] | undefined;
  /** The caller's own signal ended the call, so no layer tries to rescue it. */
  readonly aborted?: boolean;
}

export function success(value: unknown, values?: readonly unknown[]): Outcome {
  return { failed: false, error: null, value, values };
}

export function failure(error: unknown, values?: readonly unknown[]): Outcome {
  return { failed: true, error, value: values?.[0], values };
}

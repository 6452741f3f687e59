const ignore = (): void => {};

/** Marks a promise as handled: a prefetch or a write that fails with nobody waiting is not an unhandled rejection. */
export function ignorable<T>(promise: Promise<T>): Promise<T> {
  promise.then(undefined, ignore);
  return promise;
}

/** How a piece of work ended. */
export type Outcome<T> = { readonly _ok: true; readonly _value: T } | { readonly _ok: false; readonly _error: unknown };

export const success = <T>(value: T): Outcome<T> => ({ _ok: true, _value: value });
export const failure = (error: unknown): Outcome<never> => ({ _ok: false, _error: error });

// Who invalidated something. It is recorded only while someone inspects, since a call site costs a stack trace.

/** A mutation's call, another tab or process, or a call of `invalidateTags` with its place in the code. */
export type Invalidator =
  | { readonly kind: "mutation"; readonly name: string; readonly mutation: object; readonly args: readonly unknown[] }
  | { readonly kind: "syncTags" }
  | { readonly kind: "invalidateTags"; readonly site: string | undefined };

/** By the stale reason that each has caused. */
export const invalidators = new WeakMap<object, Invalidator>();

export let currentInvalidator: Invalidator | undefined;

/** Runs `run`, and puts what that invalidates down to `by`. */
export function invalidatingAs(by: Invalidator | undefined, run: () => void): void {
  const outer = currentInvalidator;
  currentInvalidator = by;
  try {
    run();
  } finally {
    currentInvalidator = outer;
  }
}

/** The frame of whoever called the function in which `error` was made. */
export const callerIn = (error: Error): string | undefined =>
  error.stack
    ?.split("\n")
    .filter((line) => /:\d+:\d+/.test(line))[1]
    ?.replace(/^\s*at /, "");

/** The stable reasons for which a {@link LazyError} is thrown. */
export type LazyErrorCode =
  | "INVALID_ARGUMENT"
  | "CYCLE"
  | "NOT_CONFIGURED"
  | "ALREADY_CONFIGURED"
  | "INVALID_STATE"
  | "INVALID_DATA"
  | "INCOMPATIBLE_SIGNALS";

/**
 * Misuse of the library. The message names the object and the remedy, and the call that threw changed nothing.
 *
 * @example
 * if (error instanceof LazyError && error.code === "NOT_CONFIGURED") showSetup(error.subject);
 */
export class LazyError extends Error {
  declare readonly code: LazyErrorCode;
  /** The `name` of the object that was misused. */
  declare readonly subject: string;

  constructor(code: LazyErrorCode, subject: string, problem: string) {
    super(`"${subject}" ${problem}`);
    this.name = "LazyError";
    this.code = code;
    this.subject = subject;
  }
}

export function cycleError(path: readonly { name?: string }[]): LazyError {
  const names = [...path, path[0]].map((node) => node?.name ?? "computed");
  return new LazyError(
    "CYCLE",
    names[0] as string,
    `depends on itself: ${names.join(" → ")}. Remove one of these reads.`,
  );
}

export const isCycleError = (error: unknown): boolean => error instanceof LazyError && error.code === "CYCLE";

export const loopError = (subject: string): LazyError =>
  new LazyError("CYCLE", subject, "is in a loop: what it wakes invalidates it again. Remove that call or write.");

/** A user's callback threw. An error of ours about this very object says enough already. */
export function callbackError(subject: string, callback: string, cause: unknown): LazyError {
  if (cause instanceof LazyError && cause.subject === subject) return cause;
  const problem = `got an error from ${callback}: ${(cause as Error | undefined)?.message ?? cause}. Fix that function.`;
  return Object.assign(new LazyError("INVALID_ARGUMENT", subject, problem), { cause });
}

export const closedError = (subject: string): LazyError =>
  new LazyError("INVALID_STATE", subject, "belongs to a store that was closed. Make a new store.");

/** Hands an error that has no caller to the host. */
export function report(error: unknown): void {
  const { reportError, document: page } = globalThis as Partial<typeof globalThis>;
  // Deno's and Bun's own `reportError` end the process. Outside a page, only one that the app has put there is used.
  // Deno writes its own in JavaScript, so there the name of the function that it calls gives it away.
  const isBuiltIn = reportError?.name === "reportError" && /native code|reportException/.test(`${reportError}`);
  (reportError && (page || !isBuiltIn) ? reportError : console.error)(error);
}

/** Runs someone else's callback so that its failure cannot interrupt ours. */
export function attempt(callback: () => unknown): void {
  try {
    callback();
  } catch (error) {
    report(error);
  }
}

/** Calls `callback` once the code that is running now has returned, and reports what it throws. */
export function soon(callback: () => unknown): void {
  Promise.resolve().then(() => attempt(callback));
}

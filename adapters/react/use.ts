import * as React from "react";

/** React marks a promise with its outcome, and reads a marked one without suspending. */
export type Marked<T = unknown> = PromiseLike<T> & { status?: string; value?: T; reason?: unknown };

/** React 18 has no `use`. There a component suspends by throwing the promise. */
function throwUntilSettled<T>(promise: Marked<T>): T {
  if (promise.status === "fulfilled") return promise.value as T;
  if (promise.status === "rejected") throw promise.reason;
  throw promise.then(
    (value) => void Object.assign(promise, { status: "fulfilled", value }),
    (reason) => void Object.assign(promise, { status: "rejected", reason }),
  );
}

// Looked up at run time, since a bundler refuses an import that React 18 lacks.
export const use: <T>(promise: Marked<T>) => T = Reflect.get(React as object, "use") ?? throwUntilSettled;

// `async` and `await` for code that must stay synchronous over a synchronous storage: a store is then restored before
// its first render, and a change is written before the page is gone.

export type Eventually<T> = T | PromiseLike<T>;

/** A generator that yields what it would await. */
export type Steps<T = void> = Generator<unknown, T, unknown>;

export const isThenable = <T>(value: Eventually<T>): value is PromiseLike<T> =>
  typeof (value as PromiseLike<T> | undefined)?.then === "function";

/** `yield* awaited(value)` is this file's `await value`. */
export function* awaited<T>(value: Eventually<T>): Steps<T> {
  return (isThenable(value) ? yield value : value) as T;
}

export function runSteps<T>(steps: Steps<T>, step = steps.next()): Eventually<T> {
  if (step.done) return step.value;
  return Promise.resolve(step.value).then(
    (value) => runSteps(steps, steps.next(value)),
    (error) => runSteps(steps, steps.throw(error)),
  );
}

/** Runs them side by side. */
export function* together<T>(all: Steps<T>[]): Steps<T[]> {
  const results = all.map((steps) => runSteps(steps));
  return yield* awaited(results.some(isThenable) ? Promise.all(results) : (results as T[]));
}

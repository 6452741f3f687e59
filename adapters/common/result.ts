import { LazyError, type LoadResult } from "lazy-signals";

/** The options of `useResult`. */
export interface ResultOptions {
  /** While a new source is pending, gives the last source's value, as ready and stale. */
  keepPrevious?: boolean;
}

/** An async lazy or a paged list. */
export interface HasResult<Result> {
  readonly result: Result;
}

export type AnyResult = LoadResult<unknown>;

/** The last source that had a value, and its result then. */
export type Previous<Result> = readonly [source: object, result: Result] | undefined;

export function checkAsync(subject: string, source: unknown): void {
  if (!(source as { seed?: unknown } | undefined)?.seed) {
    throw new LazyError("INVALID_ARGUMENT", subject, "got an invalid source. Pass an async lazy.");
  }
}

/** What to remember after showing `result`. A source that was reset, as at sign-out, leaves nothing behind. */
export function remember<Result extends AnyResult>(
  last: Previous<Result>,
  source: object,
  result: Result,
): Previous<Result> {
  if (result.status === "ready" || result.value !== undefined) return [source, result];
  return last?.[0] === source ? undefined : last;
}

export function withPrevious<Result extends AnyResult>(last: Previous<Result>, source: object, result: Result): Result {
  if (result.status !== "pending" || !last || last[0] === source) return result;
  // The rows of a paged list stay, but there is no loading more of a list that is not there yet.
  const { items } = last[1] as { items?: unknown };
  return Object.freeze({
    ...result,
    ...(items ? { items } : {}),
    status: "ready",
    value: last[1].value,
    isStale: true,
  });
}

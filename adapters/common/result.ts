import { LazyError, type LoadResult } from "lazy-signals";
import { refuseForeignSignal } from "./readable.js";

/** The options of `useResult`. */
export interface ResultOptions {
  /** While a new source or a new input is pending, gives the last value: ready, stale, and with `isPrevious`. */
  keepPrevious?: boolean;
}

/** An async lazy or a paged list. */
export interface HasResult<Result> {
  readonly result: Result;
}

/** What `useResult` gives. `isPrevious` is set while `keepPrevious` shows the answer to an earlier question. */
export type ShownResult<Result> = Result & { readonly isPrevious?: true };

export type AnyResult = LoadResult<unknown>;

interface Holding {
  readonly isValueCreated?: boolean;
  readonly cached?: unknown;
  readonly items?: unknown;
}

/** The last source that had a value, and what it showed. */
export type Previous = { readonly source: Holding; readonly value: unknown; readonly items: unknown } | undefined;

/** Stands in for `null`. Its result has a list's members too, since the caller may be waiting for a list. */
export const NO_SOURCE: HasResult<object> = {
  result: /* @__PURE__ */ Object.freeze({
    ...{ status: "pending", value: undefined, error: undefined, isLoading: false, isStale: false },
    ...{ items: [], hasMore: false, hasPrevious: false, isLoadingMore: false, isLoadingPrevious: false },
  }),
};

export const isAsync = (source: unknown): boolean => !!(source as { seed?: unknown } | undefined)?.seed;

export function checkAsync(subject: string, source: unknown): void {
  if (!isAsync(source)) {
    throw new LazyError("INVALID_ARGUMENT", subject, "got an invalid source. Pass an async lazy.");
  }
  refuseForeignSignal(subject, source as object);
}

/** What to remember after showing `result`. A source that was reset, as at sign-out, leaves nothing behind. */
export function remember(last: Previous, source: object, result: AnyResult & { items?: unknown }): Previous {
  if (source === NO_SOURCE) return undefined;
  if (result.status === "ready" || result.value !== undefined)
    return { source, value: result.value, items: result.items };
  return last?.source === source && !last.source.isValueCreated ? undefined : last;
}

export function withPrevious<Result extends AnyResult>(
  last: Previous,
  source: object,
  result: Result,
): ShownResult<Result> {
  if (result.status !== "pending" || source === NO_SOURCE) return result;
  const { isValueCreated: holdsOldValue } = source as Holding;
  // A source whose input has changed still holds its last value.
  const own = holdsOldValue ? { value: (source as Holding).cached, items: (source as Holding).items } : undefined;
  const shown = last && last.source !== source ? last : own;
  if (!shown) return result;
  // The rows of a paged list stay, but there is no loading more of a list that is not there yet.
  const items = shown.items ? { items: shown.items } : {};
  return Object.freeze({ ...result, ...items, status: "ready", value: shown.value, isStale: true, isPrevious: true });
}

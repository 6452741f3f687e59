import type { LazyControls, LazyDetail, LazyEvent, LazyOptions } from "../lazy/types.js";
import type { Detailed, Listenable } from "../listenable.js";
import type { Signal } from "../peer.js";
import type { Duration } from "../time/duration.js";

/** What a loader is given. */
export interface LoadContext {
  /** Aborted when the result is no longer wanted. Pass it to `fetch`. */
  readonly signal: AbortSignal;
  /**
   * Tracking stops at an `await` of anything but a lazy. `await track(promise)` keeps it going, and `track(read)`
   * makes what `read` reads a dependency.
   */
  readonly track: {
    <Result>(read: () => Result): Result;
    <Result>(promise: PromiseLike<Result>): Promise<Result>;
  };
  /** Shows a value that is still arriving, such as streamed text, until this try ends. `get()` never gives it. */
  readonly partial: (value: unknown) => void;
}

/** Loads a value. `previous` is the last good one. */
export type Loader<T> = (context: LoadContext, previous: NoInfer<T> | undefined) => T | PromiseLike<T>;

/** How a failed load is tried again. */
export interface RetryOptions {
  /** The number of tries after the first. Default: 0. */
  attempts?: number;
  /** The wait before retry number `attempt`, counted from 1. Default: 1 s, doubling up to 30 s, less up to half. */
  delay?: (attempt: number, error: unknown) => Duration;
  /** Whether the error is worth a retry. Default: all but a `LazyError`. */
  when?: (error: unknown) => boolean;
}

/**
 * What overlapping `get()` calls do. `"shared"`: the loader runs once. `"race"`: each runs it, and the first success
 * answers all. `"independent"`: each gets its own result, and the newest started success is cached.
 */
export type Concurrency = "shared" | "race" | "independent";

/** The options of `lazyAsync`. The `clock` also times retries. */
export interface AsyncLazyOptions<T> extends Omit<LazyOptions<T>, "cacheErrors"> {
  /** A number of tries after the first, or more detail. Default: 0. */
  retry?: number | RetryOptions;
  /** Default: `"shared"`. */
  concurrency?: Concurrency;
  /** With `false`, expiry waits while a reader is subscribed, so what is on screen is not reloaded by its `ttl`. */
  poll?: boolean;
}

/** The options of `get`. */
export interface GetOptions {
  /** Aborting it rejects this caller only. */
  signal?: AbortSignal;
}

/**
 * `"failed"` if the last load failed and none is running, else `"ready"` if a value is held, else `"pending"`. A value
 * or an error that was loaded for other inputs does not count.
 */
export type LoadResult<T> = (
  | { readonly status: "pending"; readonly value: undefined }
  | { readonly status: "ready"; readonly value: T }
  | { readonly status: "failed"; readonly value: T | undefined }
) & { readonly error: unknown; readonly isLoading: boolean; readonly isStale: boolean };

/** A lazy that loads. Its `value` is the last good value or `undefined`, and starts a load when empty or stale. */
export interface AsyncLazy<T>
  extends Signal<T | undefined>,
    LazyControls<T>,
    Listenable<LazyEvent<AsyncLazy<T>>>,
    Detailed<LazyDetail<AsyncLazy<T>>> {
  readonly name: string;
  /** A promise of a fresh value. After a failure it loads again. */
  get(options?: GetOptions): Promise<T>;
  /** As `get()`, but one object, failed or not, until the lazy is invalidated, reset, set or loaded anew. */
  readonly promise: Promise<T>;
  /** True during a load, retry delays included. A load leaves `state` as it was. */
  readonly isLoading: boolean;
  /** Why the last load failed, until one succeeds. */
  readonly error: unknown;
  /** A read, like `value`, that gives all that a view needs. It is the same object until something in it changes. */
  readonly result: LoadResult<T>;
  /** The held value without the previews of pending writes. Like `cached`, it loads nothing. */
  readonly confirmed: T | undefined;
  /**
   * Applies a push from the server to the confirmed value, with no request. A running load gets it too, so `change`
   * must be safe to apply twice: "put this row in", and not "add one".
   */
  update(change: (old: T) => T): void;
  /** When the held value arrived, on its clock. */
  readonly updatedAt: number | undefined;
  /** If it holds no value, holds this one as stale: shown at once, loaded at the first read, never given to `get()`. */
  seed(value: T): void;
}

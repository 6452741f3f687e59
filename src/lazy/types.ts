import type { Detailed, Listenable } from "../listenable.js";
import type { Signal } from "../peer.js";
import type { StaleReason } from "../reasons.js";
import type { Clock } from "../time/clock.js";
import type { Duration } from "../time/duration.js";

/** `"stale"` means that something upstream changed: the next read checks, and runs only if an input really differs. */
export type LazyState = "empty" | "fresh" | "stale" | "failed";

/** What happens to a lazy. Only an async one raises `loading`. */
export type LazyEvent<Source = LazyControls<unknown>> =
  | { type: "invalidated"; source: Source; reason: StaleReason }
  | { type: "reset"; source: Source }
  | { type: "set"; source: Source }
  | { type: "loading"; source: Source }
  | { type: "computed"; source: Source }
  | { type: "failed"; source: Source; error: unknown };

/** What `{ detailed: true }` adds. `verified` is stale to fresh with no run. The others are a load's or a family's. */
export type LazyDetail<Source = LazyControls<unknown>> =
  | { type: "verified"; source: Source }
  | { type: "aborted"; source: Source }
  | { type: "previewed"; source: Source }
  | { type: "evicted"; source: Source };

/** Fixed tags, and functions that give a tag or a list of them for a value. */
export type Tags<T> = readonly (string | ((value: T) => string | readonly string[]))[];

/** The options of `lazy`. The callbacks among them track nothing. */
export interface LazyOptions<T> {
  name?: string;
  /** How long a value stays fresh after it arrives, or a function of the value that gives that or a `Date`. */
  ttl?: Duration | ((value: T) => Duration | Date);
  /** The clock for `ttl`. Default: `systemClock`. */
  clock?: Clock;
  /** Names by which `invalidateTags` reaches it. A function gives those of each value. */
  tags?: Tags<T>;
  /** An equal result keeps the old value and wakes nobody. Default: `Object.is`. */
  equals?: (previous: T, next: T) => boolean;
  /** Called once for each value that the factory made, when it is replaced or dropped. */
  dispose?: (value: T) => void;
  /** Whether an error is rethrown until the next invalidation (the default), or each read tries again. */
  cacheErrors?: boolean;
}

/** What every lazy has besides its value. None of it runs the factory, and every property is reactive. */
export interface LazyControls<T> {
  readonly name: string;
  readonly state: LazyState;
  /** While stale, the first cause. */
  readonly staleReason: StaleReason | undefined;
  /** Whether a value is held, stale or not. */
  readonly isValueCreated: boolean;
  /** The held value, stale or not. */
  readonly cached: T | undefined;
  readonly isOverridden: boolean;
  /** Marks it stale, and keeps the cached value. */
  invalidate(detail?: unknown): void;
  /** Drops the value, error and override: back to `"empty"`. */
  reset(): void;
  /** Holds `value` as if the factory had just returned it, until the next invalidation. An override outranks it. */
  set(value: T): void;
  /** Holds `value` until `reset()`, whatever is invalidated. */
  override(value: T): void;
}

/** A computed signal that can be asked whether it is stale, and why, without running. */
export interface Lazy<T>
  extends Signal<T>,
    LazyControls<T>,
    Listenable<LazyEvent<Lazy<T>>>,
    Detailed<LazyDetail<Lazy<T>>> {
  readonly name: string;
}

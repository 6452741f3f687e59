import type { Listenable } from "../listenable.js";
import type { AsyncLazy, RetryOptions } from "../load/types.js";
import type { Clock } from "../time/clock.js";

type ValueOf<Target> = Target extends { get(): Promise<infer Value> }
  ? Value
  : Target extends (...args: never[]) => { get(): Promise<infer Value> }
    ? Value
    : never;

type KeyOf<Target> = Target extends (...args: infer Args) => unknown ? Args : [];

type Loadable = Pick<AsyncLazy<unknown>, "get" | "isLoading">;

declare const rowType: unique symbol;

/** One row of an entity, wherever it is held. It is a target for `show`. */
export interface RowTarget<Row> {
  /** Carries the type of the row. It does not exist at run time. */
  readonly [rowType]: (row: Row) => Row;
}

/** Lays `update` over a target. It must not change `old`. */
export interface Show {
  /** One row in every lazy that holds it. An update that gives `null` takes it out of lists. */
  <Row>(target: RowTarget<Row>, update: (old: Row) => NoInfer<Row> | null): void;
  /** An async lazy, a paged list, or every member of a family of those. */
  <
    Target extends Loadable | ((...args: never[]) => Loadable),
    Update extends (old: ValueOf<Target>, ...args: KeyOf<Target>) => ValueOf<Target>,
  >(
    target: Target,
    update: Update,
  ): void;
}

/** The options of {@link mutation}. The callbacks track nothing. */
export interface MutationOptions<Args extends unknown[], Result> {
  name?: string;
  /** Runs at the call, to show the change before the server has answered. */
  preview?: (show: Show, ...args: Args) => void;
  /** The tags to invalidate when the call ends, also if it fails. */
  invalidates?: (...args: Args) => string | readonly string[];
  /** Runs on success, after the tags and in the same batch, for instance to put the answer in with `set` or `update`. */
  confirm?: (result: Result, ...args: Args) => void;
  /** Calls with the same key are sent one at a time, in order. Keys compare by content. */
  queue?: (...args: Args) => unknown;
  /** A number of tries after the first, or more detail. Default: 0. */
  retry?: number | RetryOptions;
  /**
   * Whether calls wait for the network, and with `persist` survive a reload. They go out one at a time, and each at
   * least once. `retry` then has no limit by default, and `queue` is ignored.
   */
  durable?: boolean;
  /** The clock for `retry`. */
  clock?: Clock;
}

/** What happens to a mutation's calls. */
export type MutationEvent<Args extends unknown[] = unknown[], Result = unknown> = {
  source: Mutation<Args, Result>;
  args: Args;
} & ({ type: "started" } | { type: "succeeded"; result: Result } | { type: "failed"; error: unknown });

/** A durable call that was refused. */
export interface FailedCall<Args extends unknown[], Result> {
  readonly args: Args;
  /** After a reload it has only `name`, `message` and `status`. */
  readonly error: unknown;
  /** Makes the call again, behind those that are waiting. */
  retry(): Promise<Result>;
  discard(): void;
}

/** A write to a server. Its properties are reactive. */
export interface Mutation<Args extends unknown[], Result> extends Listenable<MutationEvent<Args, Result>> {
  /** Ignoring a rejection is not an unhandled one. */
  (...args: Args): Promise<Result>;
  readonly name: string;
  readonly isPending: boolean;
  /** The arguments of the calls that are under way or queued, oldest first. */
  readonly pending: readonly Args[];
  /** Why a call failed, until the next one starts, or why its calls are waiting. */
  readonly error: unknown;
  /** Whether its durable calls are waiting for the network, or to be tried again. */
  readonly isWaiting: boolean;
  /** Its durable calls that were refused, oldest first. */
  readonly failed: readonly FailedCall<Args, Result>[];
}

import type { Listenable } from "../graph/index.js";
import type { AsyncLazy, RetryOptions } from "../load/types.js";
import type { Clock } from "../time/clock.js";

type ValueOf<Target> = Target extends { get(): Promise<infer Value> }
  ? Value
  : Target extends (...args: never[]) => { get(): Promise<infer Value> }
    ? Value
    : never;

type KeyOf<Target> = Target extends (...args: infer Args) => unknown ? Args : [];

type Previewable = Pick<AsyncLazy<unknown>, "get" | "isLoading">;

/** Lays `update` over an async lazy, a paged list, or every member of a family of those. It must not change `old`. */
export type Show = <
  Target extends Previewable | ((...args: never[]) => Previewable),
  Update extends (old: ValueOf<Target>, ...args: KeyOf<Target>) => ValueOf<Target>,
>(
  target: Target,
  update: Update,
) => void;

/** The options of {@link mutation}. The callbacks track nothing. */
export interface MutationOptions<Args extends unknown[], Result> {
  name?: string;
  /** Runs at the call, to show the change before the server has answered. */
  preview?: (show: Show, ...args: Args) => void;
  /** The tags to invalidate when the call ends, also if it fails. */
  invalidates?: (...args: Args) => string | readonly string[];
  /** Runs on success, after the tags and in the same batch, for instance to `set` a target from the answer. */
  confirm?: (result: Result, ...args: Args) => void;
  /** Calls with the same key are sent one at a time, in order. Keys compare by content. */
  queue?: (...args: Args) => unknown;
  /** A number of tries after the first, or more detail. Default: 0. */
  retry?: number | RetryOptions;
  /** The clock for `retry`. */
  clock?: Clock;
}

/** What happens to a mutation's calls. */
export type MutationEvent<Args extends unknown[] = unknown[], Result = unknown> = {
  source: Mutation<Args, Result>;
  args: Args;
} & ({ type: "started" } | { type: "succeeded"; result: Result } | { type: "failed"; error: unknown });

/** A write to a server. Its properties are reactive. */
export interface Mutation<Args extends unknown[], Result> extends Listenable<MutationEvent<Args, Result>> {
  /** Ignoring a rejection is not an unhandled one. */
  (...args: Args): Promise<Result>;
  readonly name: string;
  readonly isPending: boolean;
  /** The arguments of the calls that are under way or queued, oldest first. */
  readonly pending: readonly Args[];
  /** Why a call failed, until the next one starts. */
  readonly error: unknown;
}

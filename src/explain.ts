import { rejectArgument } from "./arguments.js";
import type { Dependency } from "./dependencies.js";
import { type Cause, handleOf, traceCause } from "./graph/index.js";
import type { LazyNode } from "./lazy/node.js";
import type { LazyControls } from "./lazy/types.js";
import type { StaleReason } from "./reasons.js";
import { subjectOf } from "./status/observers.js";
import { type Invalidator, invalidators } from "./tags/invalidator.js";

/** Why a lazy is stale, from the start. */
export interface Explanation {
  /** The reason at the place where the change began. */
  readonly reason: StaleReason;
  /** The nodes from there down to the lazy, plain computeds too. */
  readonly path: readonly Dependency[];
  /** Who invalidated it. That is known only while devtools are mounted, or something else calls `inspect`. */
  readonly by?: Invalidator;
}

/**
 * While a lazy is stale, the way by which the change reached it. Otherwise `undefined`. It runs nothing.
 *
 * @example
 * explain(report)?.path.map((node) => node.name); // ["filter", "rows", "report"]
 */
export function explain(lazy: Pick<LazyControls<unknown>, "staleReason">): Explanation | undefined {
  const node = subjectOf(lazy) as LazyNode<unknown> | undefined;
  if (!node?._firstCause) rejectArgument("explain", "lazy", lazy, "a lazy, an async lazy or a paged list");
  if (!node.staleReason) return undefined;
  const { _reason: reason, _path: path } = traceCause(node._firstCause() as Cause);
  const by = invalidatorOf(reason as StaleReason);
  return { reason: reason as StaleReason, path: [...path, handleOf(node)], ...(by && { by }) };
}

/**
 * As `by` in {@link explain}, for the reason of an event.
 *
 * @example
 * inspect((event) => "reason" in event && console.debug(invalidatorOf(event.reason)));
 */
export const invalidatorOf = (reason: StaleReason): Invalidator | undefined => invalidators.get(reason);

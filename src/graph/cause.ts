// Why something is stale, and the way by which the change came.
import { type Reason, roleOf } from "./custom-source.js";
import { handleOf } from "./handle.js";
import type { Source } from "./internals.js";

/** A change that came through `_through`, which had it from `_from`. Nodes further down share their upstream's path. */
export interface ChangePath {
  readonly _through: Source;
  readonly _from: Cause | undefined;
  /** What each node below it gives as its reason. */
  readonly _reason: Reason;
}

/** A reason, for a change that began at the node itself, or else the path from upstream. */
export type Cause = Reason | ChangePath;

/** What a node of ours can tell the nodes downstream. */
export interface Traceable extends Source {
  /** The cause that its latest change is to a node that read it. */
  _asCause(): Cause;
  /** Whether it has to be refreshed before its version can be trusted. */
  _isStale(): boolean;
}

export const reasonOf = (cause: Cause): Reason => (cause as ChangePath)._reason ?? cause;

export const pathThrough = (node: Source, from?: Cause): ChangePath => ({
  _through: node,
  _from: from,
  _reason: (from as ChangePath | undefined)?._reason ?? ({ kind: "dependency", source: handleOf(node) } as Reason),
});

export function causeFrom(source: Source): Cause {
  const role = roleOf(source);
  if (role?._behind) return causeFrom(role._behind);
  return role?._reason ?? (source as Partial<Traceable>)._asCause?.() ?? pathThrough(source);
}

/** The reason at the place where a change began, and what a user holds of each node from there down. */
export function traceCause(cause: Cause): { _reason: Reason; _path: object[] } {
  const path: object[] = [];
  let origin = cause;
  for (let step: Cause | undefined = cause; step; step = (step as ChangePath)._from) {
    const { _through: through } = step as Partial<ChangePath>;
    if (through) path.push(handleOf(through));
    origin = step;
  }
  return { _reason: reasonOf(origin), _path: path.reverse() };
}

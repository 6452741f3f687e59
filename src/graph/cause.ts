// Why something is stale, and the way by which the change came.
import { faceOf } from "./face.js";
import type { Source } from "./internals.js";
import { roleOf } from "./port.js";
import type { StaleReason } from "./reasons.js";

/** A change that came through `_through`, which had it from `_from`. Nodes further down share their upstream's trail. */
export interface Trail {
  readonly _through: Source;
  readonly _from: Cause | undefined;
  /** What each node below it gives as its `staleReason`. */
  readonly _reason: StaleReason;
}

/** A reason, for a change that began at the node itself, or else the trail from upstream. */
export type Cause = StaleReason | Trail;

/** What a lazy can tell the nodes downstream. */
export interface Traceable extends Source {
  /** The cause that its latest change is to a node that read it. */
  _asCause(): Cause;
  /** Whether it has to be refreshed before its version can be trusted. */
  _isStale(): boolean;
}

export const reasonOf = (cause: Cause): StaleReason => (cause as Trail)._reason ?? cause;

export const trailThrough = (node: Source, from?: Cause): Trail => ({
  _through: node,
  _from: from,
  _reason: (from as Trail | undefined)?._reason ?? { kind: "dependency", source: faceOf(node) as Source },
});

export function causeFrom(source: Source): Cause {
  const role = roleOf(source);
  if (role?._behind) return causeFrom(role._behind);
  return role?._reason ?? (source as Partial<Traceable>)._asCause?.() ?? trailThrough(source);
}

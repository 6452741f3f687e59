// Why something is stale, and the way by which the change came.
import type { ReadonlySignal } from "@preact/signals-core";
import { disguises } from "./face.js";
import { Core, Flag, type Source } from "./internals.js";

/** Why a lazy is stale. `source` is the signal, timer or lazy where the change began. */
export type StaleReason =
  | { readonly kind: "dependency"; readonly source: ReadonlySignal<unknown> & { readonly name?: string } }
  | { readonly kind: "manual"; readonly detail: unknown }
  | { readonly kind: "tag"; readonly tag: string }
  | { readonly kind: "expired" };

/** A change that came through `_through`, which had it from `_from`. Nodes further down share their upstream's trail. */
export interface Trail {
  readonly _through: Source;
  readonly _from: Cause | undefined;
  /** What each node below it gives as its `staleReason`. */
  readonly _reason: StaleReason;
}

/** A reason, for a change that began at the node itself, or else the trail from upstream. */
export type Cause = StaleReason | Trail;

/** What every node with `Flag.ours` can tell the nodes downstream. */
export interface Traceable extends Source {
  /** The cause that its latest change is to a node that read it. */
  _asCause(): Cause;
  /** Whether it has to be refreshed before its version can be trusted. */
  _isStale(): boolean;
  /** The object that a user knows it as. */
  readonly _face: object;
}

export const faceOf = (node: object): object => (node as Traceable)._face ?? disguises.get(node)?._face ?? node;

export const reasonOf = (cause: Cause): StaleReason => (cause as Trail)._reason ?? cause;

export const trailThrough = (node: Source, from?: Cause): Trail => ({
  _through: node,
  _from: from,
  _reason: (from as Trail | undefined)?._reason ?? { kind: "dependency", source: faceOf(node) as Source },
});

export const causeFrom = (source: Source): Cause =>
  source[Core.flags] & Flag.ours ? (source as Traceable)._asCause() : trailThrough(source);

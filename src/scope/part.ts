// All that a store knows of the things in it. A new kind of part implements this, and edits nothing under `store/`.
import type { Source } from "../graph/index.js";

export type PartKind = "timer" | "lazy" | "async" | "paged" | "family" | "record" | "mutation";

/** What tools may know of a part. */
export interface PartFacts {
  /** Set if readers may see another value than this. */
  readonly _confirmed?: { readonly _value: unknown };
  readonly _age?: number | undefined;
  readonly _tags?: readonly string[];
  /** Default: the effects downstream of its source, or else its listeners. */
  readonly _readers?: number;
}

/** A member of a family, with the arguments that it was made for. */
export interface KeyedPart {
  readonly _part: Part;
  readonly _args: readonly unknown[];
}

/** A lazy, a timer, a family, a record or a mutation, as its user holds it. */
export interface Part {
  readonly _kind: PartKind;
  readonly name?: string;
  /** Ends it with its store. Must be called in a write. */
  _close?(): void;
  /** A family's members, the weakly held too. */
  _members?(): KeyedPart[];
  /** Invalidates what has failed or is at least `olderThan` ms old. Must be called in a write. */
  _revalidate?(olderThan: number, detail: string): void;
  _facts?(): PartFacts;
  /** The nodes whose sources count as its own. Default: its one node. */
  _dependents?(): Source[];
}

/** The names that a part has when it was given none. */
export const hasDefaultName = (part: { name?: string }): boolean =>
  /^(lazy|lazyAsync|paged|configurable|timer|tracked|mutation|family)$/.test(part.name as string);

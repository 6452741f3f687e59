import { isNeeded, type Source } from "../graph/index.js";
import { isLazyInUse, type LazyNode } from "../lazy/node.js";
import { type Observable, observersOf, setMembership } from "../status/observers.js";
import type { KeyPath } from "./key-index.js";
import type { Recent } from "./recency.js";

/** A lazy, a timer or a record, as its family sees it. */
export interface Member extends Observable {
  name?: string;
  /** Whether a record has to be held, listeners aside. */
  _isInUse?(): boolean;
  /** A family has come to hold it, or has let go of it. `isAskedFor` says that its key has just given it. */
  _onHeld?(isHeld: boolean, isAskedFor?: boolean): void;
  /** Only a lazy has this. */
  _reset?(): void;
}

/** What an entry tells its family. */
export interface Keeper {
  readonly _family: Observable;
  _review(entry: Entry): void;
}

/** A member's place in its family. The member holds it, and it holds the member strongly or weakly. */
export class Entry implements Recent {
  _older: Recent | undefined = undefined;
  _newer: Recent | undefined = undefined;
  /** Set while the member is held. */
  _held: Member | undefined = undefined;
  /** What the user holds of `_held`. */
  _heldHandle: object | undefined = undefined;
  /** Set once it has been dropped. */
  _reference: WeakRef<Member> | undefined = undefined;
  /** Whether the family watches the member, for its own listeners. */
  _isWatchedByFamily = false;
  /** How many of the member's watchers are families. Only its newest entry keeps this count. */
  _familyWatchers: number;
  /** The member's place under another key, or in another family. */
  readonly _other: Entry | undefined;

  constructor(
    /** Undefined once the member is forgotten. */
    public _keeper: Keeper | undefined,
    readonly _path: KeyPath,
    readonly _args: readonly unknown[],
    member: Member,
  ) {
    this._other = entryOf(member);
    this._familyWatchers = this._other?._familyWatchers ?? 0;
    setMembership(member, this);
  }

  _member(): Member | undefined {
    return this._held ?? this._reference?.deref();
  }

  _reviewUse(): void {
    this._keeper?._review(this);
    this._other?._reviewUse();
  }
}

/** The newest of a member's entries. */
export const entryOf = (member: Observable): Entry | undefined => member._observers?._membership as Entry | undefined;

export function isInUse(member: Member): boolean {
  const hasOwnWatchers = observersOf(member)._watcherCount > (entryOf(member)?._familyWatchers ?? 0);
  if (hasOwnWatchers) return true;
  if (member._reset) return isLazyInUse(member as LazyNode<unknown>);
  // A timer is in use while it is read.
  return member._isInUse?.() ?? isNeeded(member._watchedSource?.() as Source);
}

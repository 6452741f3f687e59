import { hasTargets, type Observable, observersOf } from "../graph/index.js";
import type { KeyPath } from "./key-index.js";
import type { Recent } from "./recency.js";

/** A lazy, a timer or a record, as its family sees it. */
export interface Member extends Observable {
  /** Whether it has to be held, watchers aside. A timer has none: it is in use while it is read. */
  _isInUse?(): boolean;
  /** Only a record has this. */
  _watchedFields?: number;
  // Only a lazy has these.
  _reset?(): void;
  _policy?: { _options: { dispose?: unknown } };
}

/** What an entry tells its family. */
export interface Keeper {
  _review(entry: Entry): void;
}

/** A member's place in its family. The member holds it, and it holds the member strongly or weakly. */
export class Entry implements Recent {
  _older: Recent | undefined = undefined;
  _newer: Recent | undefined = undefined;
  /** Set while the member is held. */
  _held: Member | undefined = undefined;
  /** What the user holds of `_held`. */
  _heldFace: object | undefined = undefined;
  /** Set once it has been dropped. */
  _reference: WeakRef<Member> | undefined = undefined;
  /** Whether the family subscribes to the member, for its own listeners. */
  _isTapped = false;
  /** The member's place under another key, or in another family. */
  readonly _other: Entry | undefined;

  constructor(
    /** Undefined once the member is forgotten. */
    public _keeper: Keeper | undefined,
    readonly _path: KeyPath,
    readonly _args: readonly unknown[],
    member: Member,
  ) {
    const observers = observersOf(member);
    this._other = observers._owner as Entry | undefined;
    observers._owner = this;
  }

  _member(): Member | undefined {
    return this._held ?? this._reference?.deref();
  }

  _review(): void {
    this._keeper?._review(this);
    this._other?._review();
  }

  _isInUse(member: Member): boolean {
    const { _watchers: watchers, _taps: taps } = observersOf(member);
    return watchers > taps || !!member._watchedFields || (member._isInUse?.() ?? hasTargets(member));
  }
}

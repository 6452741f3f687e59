import { Core, Flag, type Source } from "../graph/internals.js";
import { type AnyEvent, hasTargets, type Observable, type Owner, observersOf } from "../graph/observers.js";
import type { KeyPath } from "./key-index.js";
import type { Recent } from "./recency.js";

/** A lazy, a timer or a record, as its family sees it. */
export interface Member extends Observable {
  /** Only a record has this. */
  _isUnsaved?(): boolean;
  // Only a lazy has these.
  invalidate?(): void;
  _reset?(): void;
  _policy?: { _options: { dispose?: unknown } };
}

/** What an entry tells its family. */
export interface Keeper {
  _review(entry: Entry): void;
  _forward(event: AnyEvent): void;
}

/** A member's place in its family. The member holds it, and it holds the member strongly or weakly. */
export class Entry implements Owner, Recent {
  _older: Recent | undefined = undefined;
  _newer: Recent | undefined = undefined;
  /** Set while the member is held. */
  _held: Member | undefined = undefined;
  /** Set once it has been dropped. */
  _reference: WeakRef<Member> | undefined = undefined;
  /** Whether the family subscribes to the member, for its own listeners. */
  _isTapped = false;
  /** The member's place under another key, or in another family. */
  readonly _other: Owner | undefined;

  constructor(
    /** Undefined once the member is forgotten. */
    public _keeper: Keeper | undefined,
    readonly _path: KeyPath,
    readonly _args: readonly unknown[],
    member: Member,
  ) {
    const observers = observersOf(member);
    this._other = observers._owner;
    observers._owner = this;
  }

  _member(): Member | undefined {
    return this._held ?? this._reference?.deref();
  }

  _forward(event: AnyEvent): void {
    this._keeper?._forward({ ...event, args: this._args } as AnyEvent);
    this._other?._forward(event);
  }

  _review(): void {
    this._keeper?._review(this);
    this._other?._review();
  }

  _isInUse(member: Member): boolean {
    const node = member as Member & Source;
    // A load, a listener and a watched property each take a hold.
    return (
      observersOf(member)._holds > +this._isTapped ||
      (member._isUnsaved?.() ?? (hasTargets(node) || !!(node[Core.flags] & (Flag.overridden | Flag.running))))
    );
  }
}

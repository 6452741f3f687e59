import { rejectArgument } from "../arguments.js";
import { afterCollection, attend, emit, faceOf, type Observable, subjectOf, untracked } from "../graph/index.js";
import { moment } from "../lazy/moments.js";
import { hasStructure, mapStructure } from "../structure.js";
import { Entry, type Keeper, type Member } from "./entry.js";
import { KeyIndex, type KeyPath } from "./key-index.js";
import { Membership } from "./membership.js";
import { Recency } from "./recency.js";

export const copyKey = (key: unknown): unknown => (hasStructure(key) ? mapStructure(key, copyKey) : key);

const DEFAULT_NAME = /^(lazy|lazyAsync|paged|configurable|timer|tracked)$/;

/** A family's members. Each is in use and held, or idle and held up to `max`, or dropped and held weakly. */
export class Registry implements Keeper {
  readonly _index = new KeyIndex<Entry>();
  readonly _held = new Set<Entry>();
  readonly _dropped = new Set<Entry>();
  readonly _idle = new Recency<Entry>();
  readonly _membership: Membership;
  readonly _forgetWhenCollected = afterCollection<Entry>((entry) => this._forget(entry));
  /** Told of each new member, before anyone can read it. */
  readonly _onCreate = new Set<(member: object, args: readonly unknown[]) => void>();
  /** Told of each record or timer that is deleted. */
  readonly _onDelete = new Set<(member: object, args: readonly unknown[]) => void>();
  readonly _madeAt = moment;
  _entries: readonly unknown[] | undefined;
  /** Set while the family has listeners. It is told when a member comes to be held, and before it is let go. */
  _onHeld: ((entry: Entry, isHeld: boolean) => void) | undefined;
  /** Tapping a member asks for a review, which must not undo the step that is under way. */
  _changing: Entry | undefined;

  constructor(
    readonly _family: Observable,
    readonly _name: string,
    readonly _max: number,
  ) {
    this._membership = new Membership(_name);
  }

  /** The member for a key, which counts as using it. */
  _use(path: KeyPath): object | undefined {
    const entry = this._index._get(path);
    if (entry?._held) {
      if (entry._older) this._idle._use(entry);
      return entry._heldFace;
    }
    const member = entry?._member();
    if (member) this._hold(entry as Entry, member);
    else if (entry) this._forget(entry);
    return member && faceOf(member);
  }

  _create(
    path: KeyPath,
    args: readonly unknown[],
    create: (...args: unknown[]) => unknown,
    name?: () => string,
  ): object {
    const face = untracked(() => create(...args)) as object;
    const member = subjectOf(face) as Member | undefined;
    if (!member?._notice || typeof member === "function") {
      rejectArgument(this._name, "member from create", face, "a function that returns a lazy, a timer or a record");
    }
    if (name && DEFAULT_NAME.test(member.name as string)) member.name = name();
    const entry = new Entry(this, path, args, member);
    this._index._set(path, entry);
    this._hold(entry, member);
    for (const tell of this._onCreate) tell(face, args);
    return face;
  }

  _review(entry: Entry): void {
    const member = entry._member();
    if (!member || entry === this._changing) return;
    if (entry._isInUse(member)) {
      if (entry._held) this._idle._remove(entry);
      else this._hold(entry, member);
    } else if (entry._held && !entry._older) {
      this._idle._use(entry);
      while (this._idle._size > this._max) this._evict(this._idle._oldest());
    }
  }

  _hold(entry: Entry, member: Member): void {
    entry._held = member;
    entry._heldFace = faceOf(member);
    this._dropped.delete(entry);
    this._held.add(entry);
    this._onHeld?.(entry, true);
    this._changed(entry);
    this._review(entry);
  }

  _evict(entry: Entry): void {
    const member = entry._held as Member;
    this._idle._remove(entry);
    if (entry._isInUse(member)) {
      // Its factory is running, and on the flat path would not ask for a review when it ends.
      attend(member);
      return;
    }
    emit(member, "evicted", undefined, true);
    this._drop(entry);
    if (member._policy?._options.dispose) member._reset?.();
  }

  _drop(entry: Entry): void {
    const member = entry._held;
    if (!member) return;
    if (!entry._reference) {
      entry._reference = new WeakRef(member);
      this._forgetWhenCollected(member, entry);
    }
    this._release(entry);
    this._dropped.add(entry);
  }

  _forget(entry: Entry): void {
    if (!entry._keeper) return;
    entry._keeper = undefined;
    this._index._set(entry._path, undefined);
    this._dropped.delete(entry);
    this._release(entry);
  }

  _release(entry: Entry): void {
    this._onHeld?.(entry, false);
    this._idle._remove(entry);
    this._held.delete(entry);
    entry._held = entry._heldFace = undefined;
    this._changed(entry);
  }

  /** A lazy is reset and dropped, so that whoever still has it keeps the key's member. Others are forgotten. */
  _delete(entry: Entry): void {
    const member = entry._member();
    if (member?._reset) {
      member._reset();
      if (!entry._isInUse(member)) this._drop(entry);
    } else {
      this._forget(entry);
      if (member) for (const tell of this._onDelete) tell(member, entry._args);
    }
  }

  _all(): Entry[] {
    return [...this._held, ...this._dropped];
  }

  /** What a user holds of each member that is still there, the weakly held too, with its arguments. */
  _members(): [face: object, args: readonly unknown[]][] {
    return this._all().flatMap((entry) => {
      const member = entry._member();
      return member ? [[faceOf(member), entry._args]] : [];
    });
  }

  _changed(entry: Entry): void {
    this._entries = undefined;
    this._membership._changed(entry._path);
  }
}

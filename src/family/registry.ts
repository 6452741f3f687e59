import { rejectArgument } from "../arguments.js";
import { afterCollection } from "../collection.js";
import { handleOf } from "../graph/index.js";
import { holdsResource } from "../lazy/node.js";
import { hasDefaultName, type KeyedPart, type Part } from "../scope/part.js";
import { emit, type Observable, observe, subjectOf } from "../status/observers.js";
import { countWatcher } from "../status/status.js";
import { Entry, entryOf, isInUse, type Keeper, type Member } from "./entry.js";
import { KeyIndex, type KeyPath } from "./key-index.js";
import { Membership } from "./membership.js";
import { Recency } from "./recency.js";

export type MemberListener = (member: Part, args: readonly unknown[]) => void;

/** A family's members. Each is in use and held, or idle and held up to `max`, or dropped and held weakly. */
export class Registry implements Keeper {
  readonly _index = new KeyIndex<Entry>();
  readonly _held = new Set<Entry>();
  readonly _dropped = new Set<Entry>();
  readonly _idle = new Recency<Entry>();
  readonly _membership: Membership;
  readonly _forgetWhenCollected = afterCollection<Entry>((entry) => this._forget(entry));
  /** Told of each new member, before anyone can read it. */
  readonly _onCreate = new Set<MemberListener>();
  /** Told of each record or timer that is deleted. */
  readonly _onDelete = new Set<MemberListener>();
  _entries: readonly unknown[] | undefined;
  /** Set while the family has listeners. It makes a member raise its events. */
  _connect: ((member: object) => void) | undefined;
  /** Watching a member asks for a review, which must not undo the step that is under way. */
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
      return entry._heldHandle;
    }
    const member = entry?._member();
    if (member) this._hold(entry as Entry, member, true);
    else if (entry) this._forget(entry);
    return member && handleOf(member);
  }

  _add(path: KeyPath, args: readonly unknown[], handle: object, name?: () => string): void {
    const member = subjectOf(handle) as Member | undefined;
    if (!member?._notice || typeof member === "function") {
      rejectArgument(this._name, "member from create", handle, "a function that returns a lazy, a timer or a record");
    }
    if (name && hasDefaultName(member)) member.name = name();
    const entry = new Entry(this, path, args, member);
    this._index._set(path, entry);
    this._hold(entry, member, true);
    for (const tell of this._onCreate) tell(handle as Part, args);
  }

  _review(entry: Entry): void {
    const member = entry._member();
    if (!member || entry === this._changing) return;
    if (isInUse(member)) {
      if (entry._held) this._idle._remove(entry);
      else this._hold(entry, member, false);
    } else if (entry._held && !entry._older) {
      this._idle._use(entry);
      while (this._idle._size > this._max) this._evict(this._idle._oldest());
    }
  }

  _hold(entry: Entry, member: Member, isAskedFor: boolean): void {
    entry._held = member;
    entry._heldHandle = handleOf(member);
    this._dropped.delete(entry);
    this._held.add(entry);
    if (this._connect) this._watch(entry, true);
    this._changed(entry);
    member._onHeld?.(true, isAskedFor);
    this._review(entry);
  }

  _evict(entry: Entry): void {
    const member = entry._held as Member;
    this._idle._remove(entry);
    if (isInUse(member)) {
      // Its factory is running, and on the flat path would not ask for a review when it ends.
      observe(member);
      return;
    }
    emit(member, "evicted", undefined, true);
    this._drop(entry);
    if (holdsResource(member)) member._reset?.();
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
    this._watch(entry, false);
    entry._held?._onHeld?.(false);
    this._idle._remove(entry);
    this._held.delete(entry);
    entry._held = entry._heldHandle = undefined;
    this._changed(entry);
  }

  /** A lazy is reset and dropped, so that whoever still has it keeps the key's member. Others are forgotten. */
  _delete(entry: Entry): void {
    const member = entry._member();
    if (member?._reset) {
      member._reset();
      if (!isInUse(member)) this._drop(entry);
    } else {
      this._forget(entry);
      if (member) for (const tell of this._onDelete) tell(handleOf(member) as Part, entry._args);
    }
  }

  /** With `connect`, the family watches the members that it holds. That keeps none of them in use. */
  _watchMembers(connect: ((member: object) => void) | undefined): void {
    if (!connect === !this._connect) return;
    this._connect = connect;
    for (const entry of [...this._held]) this._watch(entry, !!connect);
  }

  _watch(entry: Entry, isWatched: boolean): void {
    const member = entry._held;
    if (entry._isWatchedByFamily === isWatched || !member) return;
    entry._isWatchedByFamily = isWatched;
    // With `max: 0` a new member is evicted before anything else could connect it.
    if (isWatched) this._connect?.(member);
    (entryOf(member) as Entry)._familyWatchers += isWatched ? 1 : -1;
    this._changing = entry;
    countWatcher(member, isWatched);
    this._changing = undefined;
  }

  _all(): Entry[] {
    return [...this._held, ...this._dropped];
  }

  /** Each member that is still there, the weakly held too. */
  _members(): KeyedPart[] {
    return this._all().flatMap((entry) => {
      const member = entry._member();
      return member ? [{ _part: handleOf(member) as Part, _args: entry._args }] : [];
    });
  }

  _changed(entry: Entry): void {
    this._entries = undefined;
    this._membership._changed(entry._path);
  }
}

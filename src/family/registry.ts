import { rejectArgument } from "../arguments.js";
import { Core, type Source, SourceNode, untracked } from "../graph/internals.js";
import { type AnyEvent, deliver, type Observable, observersOf } from "../graph/observers.js";
import { hasStructure, mapStructure } from "../structure.js";
import { Entry, type Keeper, type Member } from "./entry.js";
import { KeyIndex, type KeyPath } from "./key-index.js";
import { Membership } from "./membership.js";
import { Recency } from "./recency.js";

export const copyKey = (key: unknown): unknown => (hasStructure(key) ? mapStructure(key, copyKey) : key);

/** A family's members. Each is in use and held, or idle and held up to `max`, or dropped and held weakly. */
export class Registry implements Keeper {
  readonly _index = new KeyIndex<Entry>();
  readonly _held = new Set<Entry>();
  readonly _dropped = new Set<Entry>();
  readonly _idle = new Recency<Entry>();
  readonly _membership: Membership;
  readonly _cleanup = new FinalizationRegistry<Entry>((entry) => this._forget(entry));
  /** The family's listeners tap this, and while they do, the family taps the members that it holds. */
  readonly _listened: Source;
  _entries: readonly unknown[] | undefined;
  /** Taking or releasing a hold asks for a review, which must not undo the step that is under way. */
  _changing: Entry | undefined;

  constructor(
    readonly _family: Observable,
    readonly _name: string,
    readonly _max: number,
  ) {
    const listenedChanged = (): void => {
      for (const entry of [...this._held]) this._tap(entry, this._isListened());
    };
    this._membership = new Membership(_name);
    this._listened = new SourceNode(0, { watched: listenedChanged, unwatched: listenedChanged });
  }

  _isListened(): boolean {
    return !!this._listened[Core.targets];
  }

  /** The member for a key, which counts as using it. */
  _use(path: KeyPath): Member | undefined {
    const entry = this._index._get(path);
    if (entry?._held) {
      if (entry._older) this._idle._use(entry);
      return entry._held;
    }
    const member = entry?._member();
    if (member) this._hold(entry as Entry, member);
    else if (entry) this._forget(entry);
    return member;
  }

  _create(path: KeyPath, args: readonly unknown[], create: (...args: unknown[]) => unknown): Member {
    const member = untracked(() => create(...args)) as Member | undefined;
    if (!member?._notice || typeof member === "function") {
      rejectArgument(this._name, "member from create", member, "a function that returns a lazy, a timer or a record");
    }
    const entry = new Entry(this, path, args, member);
    this._index._set(path, entry);
    this._hold(entry, member);
    return member;
  }

  _forward(event: AnyEvent): void {
    deliver(this._family._observers?._subscriptions, event);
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
    this._dropped.delete(entry);
    this._held.add(entry);
    this._tap(entry, this._isListened());
    this._changed();
    this._review(entry);
  }

  _evict(entry: Entry): void {
    const member = entry._held as Member;
    this._idle._remove(entry);
    // A factory that has begun to run asks for no review until it ends.
    if (entry._isInUse(member)) return;
    this._drop(entry);
    if (member._policy?._options.dispose) member._reset?.();
  }

  _drop(entry: Entry): void {
    const member = entry._held;
    if (!member) return;
    if (!entry._reference) {
      entry._reference = new WeakRef(member);
      this._cleanup.register(member, entry);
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
    this._tap(entry, false);
    this._idle._remove(entry);
    this._held.delete(entry);
    entry._held = undefined;
    this._changed();
  }

  /** A lazy is reset and dropped, so that whoever still has it keeps the key's member. Others are forgotten. */
  _delete(entry: Entry): void {
    const member = entry._member();
    if (member?._reset) {
      member._reset();
      if (!entry._isInUse(member)) this._drop(entry);
    } else this._forget(entry);
  }

  _all(): Entry[] {
    return [...this._held, ...this._dropped];
  }

  _tap(entry: Entry, isTapped: boolean): void {
    if (entry._isTapped === isTapped || !entry._held) return;
    entry._isTapped = isTapped;
    this._changing = entry;
    observersOf(entry._held)._hold(isTapped ? 1 : -1);
    this._changing = undefined;
  }

  _changed(): void {
    this._entries = undefined;
    this._membership._changed();
  }
}

import type { Change } from "../load/change-log.js";
import { type Confirming, confirming, type Resource } from "../load/resource.js";
import type { Moment } from "../moments.js";
import { haveSameContent } from "../share.js";
import type { TagScope } from "../tags/scope.js";
import { MUTATED, type Write } from "./previews.js";

/** One run of a mutation's `confirm`: what it changes, and whether the answer is the latest word on that. */
export class Confirmation implements Confirming {
  /** The lazies that were given the answer by `set` or `update`. */
  readonly _answered = new Set<Resource<unknown>>();
  /** Each lazy that was changed in any way, and whether it has to load again all the same. */
  readonly _changed = new Map<Resource<unknown>, boolean>();
  /** Those whose value was not replaced, so that it has the pushes from before the answer beneath it. */
  readonly _updated = new Set<Resource<unknown>>();

  constructor(
    readonly _write: Write,
    readonly _sentAt: Moment,
    readonly _answeredAt: Moment,
    readonly _tagScope: TagScope,
    /** The call's tags that nobody else has invalidated meanwhile. */
    readonly _ownTags: readonly string[],
  ) {}

  _run(confirm: () => void): void {
    const outer = confirming._current;
    confirming._current = this;
    try {
      confirm();
    } finally {
      confirming._current = outer;
    }
  }

  _set<T>(target: Resource<T>, value: T): void {
    const lazy = this._note(target);
    // The answer is like a load that began when the call was sent, so it gets the pushes since then.
    const replayed = target._replay(value, this._sentAt, () => this._changed.set(lazy, true), this._answeredAt);
    const isLate = !haveSameContent(value, replayed);
    target._put({ _kind: "answer", _value: isLate ? replayed : value, _readAt: this._sentAt });
    if (isLate) this._changed.set(lazy, true);
    this._answered.add(lazy);
  }

  _update<T>(target: Resource<T>, change: Change<T>): void {
    this._push(target, change);
    this._answered.add(target as Resource<unknown>);
  }

  _push<T>(target: Resource<T>, change: Change<T>): void {
    this._updated.add(this._note(target));
    target._push(change);
  }

  /** Whether someone else has invalidated the tag during the call. */
  _wasInvalidated(tag: string): boolean {
    return !this._ownTags.includes(tag) && this._tagScope._findInvalidated([tag], this._sentAt) !== undefined;
  }

  _note<T>(target: Resource<T>): Resource<unknown> {
    const lazy = target as Resource<unknown>;
    if (!this._changed.has(lazy)) this._changed.set(lazy, !lazy._isUnchangedSince(this._sentAt, this._ownTags));
    return lazy;
  }

  /** Whether a push that came during the call would change the lazy again. Then nobody knows which was the later. */
  _isLateFor(lazy: Resource<unknown>): boolean {
    const value = lazy._snapshot()?._value;
    let isUnknown = false;
    const giveUp = (): void => {
      isUnknown = true;
    };
    return !haveSameContent(value, lazy._replay(value, this._sentAt, giveUp, this._answeredAt)) || isUnknown;
  }

  _invalidateOutdated(): void {
    for (const [lazy, isOutdated] of this._changed) {
      if (isOutdated || (this._updated.has(lazy) && this._isLateFor(lazy))) lazy.invalidate(MUTATED.detail);
    }
  }
}

import { checkType, rejectArgument } from "../../arguments.js";
import { attempt, soon } from "../../errors.js";
import { type Held, HYDRATED, SEEDED } from "../../load/resource.js";
import { untracked } from "../../peer.js";
import { inScope } from "../../scope/owner.js";
import { effect } from "../../signals.js";
import type { Syncing } from "./syncing.js";

/** What a record needs from the async lazy that it follows. */
export interface Followed {
  invalidate(detail?: unknown): void;
  /** A read that gives the value without previews. */
  _readConfirmed(): Held<unknown> | undefined;
  /** How many milliseconds ago the server had that value. */
  _age(): number | undefined;
}

/** One call of `follow`. It rebases the record on each value of the lazy, while it is not paused. */
export class Follower {
  _last: Held<unknown> | undefined;
  _stopEffect: (() => void) | undefined;
  readonly _invalidate = (): void => this._source.invalidate("saved");

  constructor(
    readonly _syncing: Syncing,
    readonly _source: Followed,
    readonly _select: (value: unknown) => unknown = (value) => value,
  ) {
    const { name } = _syncing._editor;
    if (!_source?._readConfirmed) rejectArgument(name, "source to follow", _source, "an async lazy");
    checkType(name, "select", _select, "function");
    _syncing._onSaved.add(this._invalidate);
  }

  _resume(): void {
    // The record ends the effect, and not the store whose factory happens to be running.
    this._stopEffect ??= inScope(undefined, () => effect(() => this._read()));
  }

  _pause(): void {
    this._stopEffect?.();
    this._stopEffect = undefined;
  }

  _stop(): void {
    this._syncing._onSaved.delete(this._invalidate);
    this._pause();
  }

  _read(): void {
    const { _syncing: syncing, _last: last } = this;
    const editor = syncing._editor;
    const held = this._source._readConfirmed();
    // A load that began before the last save was answered may not have that save in it. Nor may a seed.
    if (!held || held._readAt < syncing._savedAt) return;
    if (last && Object.is(last._value, held._value) && last._readAt === held._readAt) return;
    const time = Date.now() - (this._source._age() ?? 0);
    // A page from a cache can be older than the baseline of a restored draft.
    if (held._readAt === HYDRATED && time < (syncing._baselineTime ?? 0)) return;
    // It may show the rows being saved under ids that only the answer can explain. So it waits to see if the save fails.
    if (syncing._sending?._hasNewRows) return void editor._cells._track("status");
    this._last = held;
    attempt(() =>
      untracked(() => {
        const theirs = this._select(held._value);
        if (theirs == null || editor._removal === "purged") return;
        editor._change(() => syncing._rebase(editor._freeze(theirs), false, time), false);
      }),
    );
  }
}

/** A record's followers. They rest while its family has dropped it, or their lazies would keep it and go on loading. */
export class Followers {
  readonly _all = new Set<Follower>();
  /** How many families hold the record. Undefined if it is in none. */
  _holders: number | undefined;

  _add(follower: Follower): () => void {
    this._all.add(follower);
    if (this._holders !== 0) follower._resume();
    return () => {
      this._all.delete(follower);
      follower._stop();
    };
  }

  _onHeld(isHeld: boolean, isAskedFor?: boolean): void {
    this._holders = (this._holders ?? 0) + (isHeld ? 1 : -1);
    // Otherwise this is called in the middle of a change or a subscription.
    if (isAskedFor) this._update();
    else if (this._all.size) soon(() => this._update());
  }

  _update(): void {
    for (const follower of this._all) {
      if (this._holders) follower._resume();
      else follower._pause();
    }
  }

  /** Whether the record has been rebased on something that this page loaded. */
  _hasLoaded(): boolean {
    return [...this._all].some((follower) => (follower._last?._readAt ?? SEEDED) > HYDRATED);
  }

  _stopAll(): void {
    for (const follower of this._all) follower._stop();
    this._all.clear();
  }
}

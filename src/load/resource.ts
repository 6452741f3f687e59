// All that mutations, entities, paged lists and storage may know of an async lazy.
import type { Cause, Source } from "../graph/index.js";
import type { Moment } from "../moments.js";
import type { Part } from "../scope/part.js";
import type { Clock } from "../time/clock.js";
import type { Change, Logged } from "./change-log.js";

/** The `_readAt` of a seed or a restored value. Anything else is newer. */
export const SEEDED: Moment = -1;
/** The `_readAt` of a hydrated value. The server read it before anything happened on this page. */
export const HYDRATED: Moment = 0;

/** A value on its way into a lazy. */
export interface Incoming<T> {
  readonly _kind:
    | "load"
    | "set"
    | "override"
    /** A `set` in a mutation's `confirm`. */
    | "answer"
    /** Shown at once, and stale from the start. */
    | "seed"
    /** The held value with `_change` applied. The state and the age stay. */
    | "push"
    /** The held value and more of it, such as a new page. */
    | "extension";
  readonly _value: T;
  /** When it was read from the server. It has every write that was answered by then. */
  readonly _readAt: Moment;
  readonly _change?: Change<T>;
  /** How old it is already, in milliseconds. */
  readonly _age?: number;
  /** When it expires, in place of what `ttl` says. */
  readonly _until?: number | undefined;
  /** What it depends on. Default: what the last load read. */
  readonly _sources?: Source[] | undefined;
  /** The `detail` of a seed's stale reason. */
  readonly _detail?: string;
  /** Set on a seed that is known to be the answer to other inputs than the lazy has. */
  readonly _hasOtherInputs?: boolean;
}

/** The confirmed value. */
export interface Held<T> {
  readonly _value: T;
  readonly _readAt: Moment;
}

/** Stands between the confirmed value and the readers. That is where a mutation's previews go. */
export interface Overlay<T> {
  readonly _shown: T | undefined;
  /** The confirmed value has changed. */
  _onConfirmed(incoming: Incoming<T>): void;
  /** Whether it has nothing left to show, so that it can go. */
  _isOver(): boolean;
  /** Set while readers do not yet see the last load's value. */
  _staleCause(): Cause | undefined;
  /** Whether a read must start no load for now. If so, it calls `_resume` later. A caller of `get()` still starts one. */
  _putsOffLoads(): boolean;
  /** An input changed, or the lazy was reset, overridden or closed. The overlay is gone. */
  _onRemoved(): void;
}

export interface Resource<T> extends Part {
  readonly name: string;
  readonly _clock: Clock;
  /** It is false once the lazy is closed, and while it is overridden. */
  _takesValues(): boolean;
  _isLoading(): boolean;
  invalidate(detail?: unknown): void;

  _snapshot(): Held<T> | undefined;
  /** The one way in. Returns false if the held value is newer. Must be called in a write. */
  _put(incoming: Incoming<T>): boolean;
  /** Applies a push to the held value, and to what a running load brings. Must be called in a write. */
  _push(change: Change<T>): void;
  /** `value` with the pushes from after `since` and before `until`. */
  _replay(value: T, since: Moment, needsReload: () => void, until?: Moment): T;
  /** Whether it has a loaded value, and nothing but `ownTags` has invalidated or replaced that after `since`. */
  _isUnchangedSince(since: Moment, ownTags: readonly string[]): boolean;

  _getOverlay(): Overlay<T> | undefined;
  /** Makes readers see what `overlay` shows now, or with none the confirmed value. Must be called in a write. */
  _show(overlay: Overlay<T> | undefined): void;
  /** Starts a load that was put off. */
  _resume(): void;
  /** Invalidates as much of it as a preview may have been about. */
  _invalidatePreviewed(detail: unknown): void;

  /** Set for a page: the list, which is what readers see. Its value is the array of the pages' values. */
  readonly _whole?: Resource<unknown[]>;
}

export const isResource = (thing: unknown): thing is Resource<unknown> =>
  typeof (thing as Resource<unknown> | undefined)?._push === "function";

/** An entry in `tags` that also knows which rows a value has. `entity` makes these. */
export interface RowFinder<T> {
  /** The lazy holds another value, or none. */
  _onHeld(holder: Resource<T>, held: Held<T> | undefined): void;
  /** The changes to any row after `since`, or undefined if some have been forgotten. */
  _changesSince(since: Moment): Logged<Change<T>>[] | undefined;
  /** Whether a row of `value` may have changed after `since`. With `countsLogged`, that includes `_changesSince`. */
  _hasOutdatedRow(value: T, since: Moment, countsLogged?: boolean): boolean;
}

/** Takes over `set` and `update` on every async lazy while a mutation's `confirm` runs. */
export interface Confirming {
  _set<T>(target: Resource<T>, value: T): void;
  _update<T>(target: Resource<T>, change: Change<T>): void;
}

export const confirming: { _current: Confirming | undefined } = { _current: undefined };

import type { Identity } from "./handle.js";
import { Core, Flag, type Link, passAsSignal, type Source, SourceNode } from "./internals.js";

/** Why a node is stale. The graph's own kind is "dependency". It passes the others on and does not look at them. */
export interface Reason {
  readonly kind: string;
}

/** Something that changes with no write, so that it has to be looked at: a clock, or an outside store. */
export interface Pollable {
  /** The outermost read in which it was last polled. */
  _polledIn: number;
  /** Samples the outside world, and announces what changed. */
  _poll(): void;
  /** An unwatched plain computed, which cannot poll, now depends on it. */
  _keepCurrent?(): void;
}

/** What a custom source stands for. */
export interface SourceRole<T = unknown> extends Identity {
  /** It gained its first target, or lost its last. */
  _onWatched?(isWatched: boolean, source: CustomSource<T>): void;
  /** It gained or lost any target. */
  _onTargetsChanged?(): void;
  /** What has to be polled for its value to be trusted. Default: those of `_behind`. */
  readonly _pollables?: readonly Pollable[] | undefined;
  /** Set if its change is a node's own reason to be stale, and not a dependency that the node's author read. */
  readonly _reason?: Reason | undefined;
  /** The node whose changes it shows, if there is one. */
  readonly _behind?: Source | undefined;
  /** Set if it is stale whenever `_behind` is. */
  readonly _isRelay?: boolean;
  /** Set if it changes with nobody writing to it. */
  readonly _changesByItself?: boolean;
}

/**
 * Every source of ours that is not a `Derived`. It is one class whatever its role, for the reason in `handle.ts`.
 * By itself it changes when someone says so. `sampled.ts` and `relay.ts` each give it a refresh.
 */
export class CustomSource<T = unknown> extends SourceNode<T> {
  _onRefresh: ((source: CustomSource<never>, selfPolling?: boolean) => boolean) | undefined = undefined;

  constructor(
    readonly _role: SourceRole<T>,
    value?: T,
  ) {
    super(value);
    this[Core.flags] = Flag.ours;
  }

  /** Makes the running computed or effect depend on it. Returns whether one that is still running has read it. */
  _track(): boolean {
    this.value;
    return !!this[Core.activeLink];
  }

  _isWatched(): boolean {
    return !!this[Core.targets];
  }

  /** Counts as a write of a signal, though it holds what it held. */
  _touch(): void {
    const held = this[Core.value];
    this[Core.value] = NaN as T;
    this.value = held;
  }

  /** Changes what it holds, and tells nobody. */
  _putQuietly(value: T): void {
    this[Core.value] = value;
  }

  override [Core.refresh](selfPolling?: boolean): boolean {
    return !this._onRefresh || this._onRefresh(this as CustomSource as CustomSource<never>, selfPolling);
  }

  override [Core.subscribe](link: Link): void {
    const wasWatched = this._isWatched();
    super[Core.subscribe](link);
    if (!wasWatched) this._role._onWatched?.(true, this);
    this._role._onTargetsChanged?.();
  }

  override [Core.unsubscribe](link: Link): void {
    const wasWatched = this._isWatched();
    super[Core.unsubscribe](link);
    if (wasWatched && !this._isWatched()) this._role._onWatched?.(false, this);
    this._role._onTargetsChanged?.();
  }
}
passAsSignal(CustomSource);

export const roleOf = (source: object): SourceRole | undefined => (source as CustomSource)._role;

/** What a source holds. This depends on nothing, and refreshes nothing. */
export const lastValueOf = <T>(source: Source<T>): T => source[Core.value];

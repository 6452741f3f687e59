import { blendIn, Core, Flag, type Link, type Source, SourceNode } from "./internals.js";
import type { StaleReason } from "./reasons.js";

export interface Pollable {
  /** The outermost read in which it was last polled. */
  _polledIn: number;
  /** Samples the outside world, and announces what changed. */
  _poll(): void;
  /** An unwatched plain computed, which cannot poll, now depends on it. */
  _keepCurrent?(): void;
}

/** The pollables upstream of a node. Nodes with the same ones mostly share one array. */
export type Reach = readonly Pollable[];

/** What a port stands for. */
export interface Role<T = unknown> {
  /** A target came or went. `change` is 1 for the first, -1 for the last, and otherwise 0. */
  _targetsChanged?(change: number, port: Port<T>): void;
  /** What has to be polled for its samples to be trusted. Default: that of `_behind`. */
  readonly _reach?: Reach | undefined;
  /** What a stale reason names. Default: the port. */
  readonly _face?: object;
  /** What `dependenciesOf` names. Default: the face. */
  readonly _subject?: object;
  /** Set for a tag or an expiry, which is a lazy's own reason and no dependency. */
  readonly _reason?: StaleReason;
  /** The node whose changes it shows, if there is one. */
  readonly _behind?: Source;
  /** Set if it is stale whenever `_behind` is. */
  readonly _isRelay?: boolean;
  /** Set if only the passing of time changes it. */
  readonly _isTime?: boolean;
}

/**
 * Every source of ours that is not a lazy. It is one class, whatever its role: see `face.ts`. By itself it is a trigger
 * that someone fires. `sampled.ts` and `relay.ts` each give it a refresh.
 */
export class Port<T = unknown> extends SourceNode<T> {
  _onRefresh: ((port: Port<never>, selfPolling?: boolean) => boolean) | undefined = undefined;

  constructor(
    readonly _role: Role<T>,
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
  _ring(): void {
    const held = this[Core.value];
    this[Core.value] = NaN as T;
    this.value = held;
  }

  override [Core.refresh](selfPolling?: boolean): boolean {
    return !this._onRefresh || this._onRefresh(this as Port as Port<never>, selfPolling);
  }

  override [Core.subscribe](link: Link): void {
    const wasWatched = this._isWatched();
    super[Core.subscribe](link);
    this._role._targetsChanged?.(+this._isWatched() - +wasWatched, this);
  }

  override [Core.unsubscribe](link: Link): void {
    const wasWatched = this._isWatched();
    super[Core.unsubscribe](link);
    this._role._targetsChanged?.(+this._isWatched() - +wasWatched, this);
  }
}
blendIn(Port);

export const roleOf = (source: object): Role | undefined => (source as Port)._role;

/** What a source holds. This depends on nothing, and refreshes nothing. */
export const lastValueOf = <T>(source: Source<T>): T => source[Core.value];

/** Changes what a port holds, and tells nobody. */
export function putQuietly<T>(port: Port<T>, value: T): void {
  port[Core.value] = value;
}

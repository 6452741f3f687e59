import { announce } from "./announce.js";
import { type Cause, causeFrom, type StaleReason, type Traceable, trailThrough } from "./cause.js";
import { blendIn, Core, Flag, type Link, readHeld, type Source, SourceNode, writeHeld } from "./internals.js";
import { keepReaderCurrent, type Reach } from "./polling.js";

/** What a port does. With `_sample` it is *sampled*: looked at when read. Without, it is a *trigger* that someone fires. */
export interface Role<T = unknown> {
  /** Must be cheap, and run no factory. */
  _sample?(): T;
  /** A sample differed from the last. */
  _changed?(): void;
  /** A target came or went. `change` is 1 for the first, -1 for the last, and otherwise 0. */
  _targetsChanged?(change: number, port: Port<T>): void;
  /** What has to be polled for its samples to be trusted. */
  readonly _reach?: Reach | undefined;
  /** What a stale reason names. Default: the port. */
  readonly _face?: object;
  /** What `dependenciesOf` names. Default: the face. */
  readonly _subject?: object;
  /** Set for a tag or an expiry, which is a lazy's own reason and no dependency. */
  readonly _reason?: StaleReason;
  /** The node whose changes it shows, if there is one. */
  readonly _behind?: Source;
  /** Set if refreshing the port has to refresh `_behind`. */
  readonly _isRelay?: boolean;
  /** Set if only the passing of time changes it. */
  readonly _isTime?: boolean;
}

/** Every source of ours that is not a lazy. It is one class, whatever its role: see `face.ts`. */
export class Port<T = unknown> extends SourceNode<T> implements Traceable {
  constructor(
    readonly _role: Role<T>,
    value?: T,
    name?: string,
  ) {
    super(value);
    this.name = name;
    this[Core.flags] = Flag.ours | (_role._sample ? Flag.passive | Flag.volatile : _role._isRelay ? Flag.volatile : 0);
  }

  override get value(): T {
    this[Core.refresh](true);
    const value = readHeld.call(this) as T;
    keepReaderCurrent(this, true);
    return value;
  }

  /** The last sample. Assigning it tells nobody. */
  get _last(): T {
    return this[Core.value];
  }

  set _last(value: T) {
    this[Core.value] = value;
  }

  get _reach(): Reach | undefined {
    return this._role._reach;
  }

  get _face(): object {
    return this._role._face ?? this;
  }

  /** Makes the running computed or effect depend on it, with no sample. */
  _track(): void {
    readHeld.call(this);
  }

  /** Whether a computed or effect that is still running has read it. */
  _isTracked(): boolean {
    return !!this[Core.activeLink];
  }

  _isWatched(): boolean {
    return !!this[Core.targets];
  }

  /** Takes a sample, and depends on nothing. */
  _look(): void {
    this[Core.refresh](true);
  }

  /** Writes it as one would a signal. */
  _write(value: T): void {
    writeHeld.call(this, value);
  }

  /** Writes a trigger, which has no value that matters. */
  _ring(): void {
    this._write((this[Core.version] + 1) as T);
  }

  /** Counts as a change, in a way that is safe during a read. */
  _fire(): void {
    this[Core.version]++;
    announce(this);
  }

  _asCause(): Cause {
    const { _reason: reason, _behind: behind } = this._role;
    return reason ?? (behind ? causeFrom(behind) : trailThrough(this));
  }

  _isStale(): boolean {
    return !!this._role._isRelay && (this._role._behind as Traceable)._isStale();
  }

  override [Core.refresh](selfPolling?: boolean): boolean {
    const flags = this[Core.flags];
    if (!(flags & Flag.volatile)) return true;
    const role = this._role;
    let isRefreshed = true;
    if (flags & Flag.passive) {
      const value = role._sample?.() as T;
      if (!Object.is(value, this[Core.value])) {
        this[Core.value] = value;
        this[Core.version]++;
        role._changed?.();
      }
    } else isRefreshed = (role._behind as Source)[Core.refresh](true);
    if (!selfPolling) keepReaderCurrent(this, false);
    return isRefreshed;
  }

  override [Core.subscribe](link: Link): void {
    const wasWatched = this._isWatched();
    super[Core.subscribe](link);
    this._role._targetsChanged?.(+!wasWatched, this);
  }

  override [Core.unsubscribe](link: Link): void {
    const wasWatched = this._isWatched();
    super[Core.unsubscribe](link);
    this._role._targetsChanged?.(+this._isWatched() - +wasWatched, this);
  }
}
blendIn(Port);

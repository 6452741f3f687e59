import { checkOptions, checkType, type OptionTypes } from "../arguments.js";
import { LazyError } from "../errors.js";
import { announce, later, running, write } from "../graph/delivery.js";
import { blendIn, Core, checkLayout, Edge, Flag, type Link, moveGlobalVersion } from "../graph/internals.js";
import { emit } from "../graph/observers.js";
import { acceptUpstream, noteIntervention, relink } from "../graph/relink.js";
import { ask } from "../graph/status.js";
import { EXPIRED, Policy } from "./policy.js";
import { Refreshable } from "./refreshable.js";
import type { LazyOptions, LazyState, StaleReason } from "./types.js";

type AnyNode = LazyNode<unknown>;
const stateOf = (node: AnyNode): LazyState => node._state();
const reasonOf = (node: AnyNode): StaleReason | undefined =>
  node._state() === "stale" ? node._staleReason() : undefined;
const heldValueOf = (node: AnyNode): unknown => node[Core.value];
const hasValue = (node: AnyNode): boolean => node._has(Flag.hasValue);
const isOverridden = (node: AnyNode): boolean => node._has(Flag.overridden);

const MANUAL: StaleReason = { kind: "manual", detail: undefined };

/** Errors live aside, so that a lazy has no field for one. */
export const errors = new WeakMap<object, unknown>();

/** A lazy: its options, the outcome that it holds, and the ways to change that from outside. */
export class LazyNode<T> extends Refreshable<T> {
  constructor(factory: () => unknown, options: LazyOptions<T> | undefined, optionTypes: OptionTypes, kind: string) {
    super(factory);
    this.name = checkOptions(kind, options, optionTypes);
    checkType(this.name, "factory", factory, "function");
    checkLayout(this.name);
    this[Core.flags] |= Flag.ours | Flag.forced;
    // A name alone needs no policy.
    if (options && Object.keys(options).some((option) => option !== "name")) {
      const policy = new Policy(this.name, options);
      this._policy = policy;
      if (policy._expiry) this[Core.flags] |= Flag.volatile;
      if (policy._triggers.length) {
        this[Core.callback] = () => {
          policy._trackTriggers();
          return factory.call(this);
        };
      }
    }
  }

  // A cold chain has this frame on the stack once for each link, so the check is called from here and not from below.
  override get value(): T {
    // The global version costs a call, and a run records it anyway.
    const now = this[Core.flags] & Flag.forced ? 0 : this._globalVersion();
    let link: Link | undefined;
    if (this[Core.flags] & Flag.slowRead || this[Core.checkedAt] !== now) link = this._beginRead();
    else {
      const held = this._held;
      link = this[Core.activeLink];
      // A first subscriber outdates it, since a source may change on being subscribed to.
      if (link === undefined || (this[Core.flags] & (Flag.wasTracked | Flag.outdated)) === Flag.wasTracked) return held;
    }
    if (this._isPlainCheck()) this._checkPlainly(false, now);
    else this._checkFully(false, now);
    return this._endRead(link);
  }

  override set value(value: T) {
    this.set(value);
  }

  get state(): LazyState {
    return ask(this as AnyNode, stateOf);
  }

  get staleReason(): StaleReason | undefined {
    return ask(this as AnyNode, reasonOf);
  }

  get isValueCreated(): boolean {
    return ask(this as AnyNode, hasValue);
  }

  get cached(): T | undefined {
    return ask(this as AnyNode, heldValueOf) as T | undefined;
  }

  get isOverridden(): boolean {
    return ask(this as AnyNode, isOverridden);
  }

  invalidate(detail?: unknown): void {
    if (this[Core.targets] !== undefined || !this._isBare() || running.length) this._invalidateAloud(detail);
    else if (this._force(detail) && this[Core.flags] & Flag.wasTracked) moveGlobalVersion();
  }

  reset(): void {
    write(() => this._reset());
  }

  set(value: T): void {
    if (!this._has(Flag.overridden)) write(() => this._hold(value, false));
  }

  override(value: T): void {
    write(() => this._hold(value, true));
  }

  // Asking

  _state(): LazyState {
    this._notice();
    if (!this._has(Flag.hasOutcome)) return "empty";
    return this._has(Flag.stale) ? "stale" : this._has(Flag.failed) ? "failed" : "fresh";
  }

  _staleReason(): StaleReason | undefined {
    return this._cause as StaleReason;
  }

  // Invalidating

  _invalidateAloud(detail: unknown): void {
    write(() => {
      noteIntervention(this);
      if (this._force(detail)) this._publish();
    });
  }

  /** Makes the next read run the factory. Returns false if there is nothing to invalidate. */
  _force(detail: unknown): boolean {
    const flags = this[Core.flags];
    if (flags & Flag.overridden || (flags & (Flag.hasOutcome | Flag.forced)) === Flag.forced) return false;
    // An earlier cause comes first.
    if (flags & Flag.volatile || this[Core.checkedAt] !== this._globalVersion()) this._notice();
    this._markStale(detail === undefined ? MANUAL : { kind: "manual", detail });
    this[Core.flags] |= Flag.forced;
    return true;
  }

  _publish(): void {
    announce(this);
    this._observers?._statusChanged();
  }

  // Reading

  _beginRead(): Link | undefined {
    if (this[Core.flags] & (Flag.running | Flag.retry)) {
      this._throwIfRunning();
      this._repeatUnlessStale();
    }
    const link = this._link();
    this[Core.flags] |= Flag.reading;
    return link;
  }

  _endRead(link: Link | undefined): T {
    if (link !== undefined) {
      link[Edge.version] = this[Core.version];
      this[Core.flags] |= Flag.wasTracked;
    }
    if (this[Core.flags] & Flag.failed) this._readFailed();
    return this[Core.value];
  }

  _readFailed(): void {
    const error = errors.get(this);
    // The read that closed a cycle left no link, so nothing would tell this lazy that the cycle is gone.
    const isCycle = error instanceof LazyError && error.code === "CYCLE";
    if (isCycle || !this._cachesErrors()) this[Core.flags] |= Flag.retry;
    throw error;
  }

  _cachesErrors(): boolean {
    return this._policy?._options.cacheErrors !== false;
  }

  _run(): void {
    const value = this[Core.value];
    const version = this[Core.version];
    this._clearStale();
    this._prime();
    this._runTracked();
    this._finishRun(this._takeOutcome(value, version));
  }

  _finishRun(outcome: unknown): void {
    if (this[Core.flags] & Flag.threw) this._fail(outcome);
    else this._succeed(outcome as T);
  }

  // Taking an outcome

  _succeed(value: T): void {
    try {
      const expiresAt = this._policy?._expiresAt(value) ?? Infinity;
      this._store(value, this._equalsHeld(value), Flag.ownsValue);
      emit(this, "computed");
      this._expireAt(expiresAt);
    } catch (error) {
      this._discard(value);
      this._fail(error);
    }
  }

  _fail(error: unknown): void {
    // Failing again on a retry is no news to other readers, whose own retries would answer each other for ever.
    if (!this._has(Flag.repeating) || !this._has(Flag.failed)) this._errorChanged();
    this[Core.flags] = (this[Core.flags] & ~(Flag.lastOutcome | Flag.threw)) | Flag.failed;
    errors.set(this, error);
    emit(this, "failed", { error });
  }

  /** A read throws the error, so to readers it is part of the value. */
  _errorChanged(): void {
    this[Core.version]++;
  }

  _equalsHeld(value: T): boolean {
    const held = this[Core.value];
    return this._has(Flag.hasValue) && (this._policy ? this._policy._areEqual(held, value) : Object.is(held, value));
  }

  /** `ownership` is `Flag.ownsValue` for a value that the factory made, and otherwise 0. */
  _store(value: T, isEqual: boolean, ownership: number): void {
    const flags = this[Core.flags];
    const held = this[Core.value];
    const keepsHeld = isEqual && flags & Flag.hasValue;
    this[Core.flags] = (flags & ~Flag.lastOutcome) | Flag.hasValue;
    if (flags & Flag.failed) {
      errors.delete(this);
      this._errorChanged();
    }
    if (keepsHeld) {
      if (ownership) this._discard(value);
    } else {
      this[Core.value] = value;
      this[Core.version]++;
      if (flags & Flag.ownsValue && Object.is(held, value)) return;
      this[Core.flags] = (this[Core.flags] & ~Flag.ownsValue) | ownership;
      if (flags & Flag.ownsValue) this._policy?._dispose(held);
    }
  }

  /** Disposes a value that the factory made and that is not kept. */
  _discard(value: T): void {
    if (!this._has(Flag.hasValue) || !Object.is(value, this[Core.value])) this._policy?._dispose(value);
  }

  _expireAt(instant: number): void {
    const expiry = this._policy?._expiry;
    if (!expiry) return;
    if (instant > expiry._agenda._now()) expiry._moveTo(instant);
    else {
      this[Core.flags] |= Flag.spent;
      this._markStale(EXPIRED);
      // The next poll then sends the unwatched lazies downstream to look.
      expiry._agenda._horizon = -Infinity;
      expiry._agenda._arm();
    }
  }

  // Writing

  _hold(value: T, isOverride: boolean): void {
    if (this._has(Flag.running)) {
      throw new LazyError("INVALID_STATE", this.name, "was set by its own factory. Return the value instead.");
    }
    // The callbacks may throw, so they go before any change.
    const expiresAt = isOverride ? Infinity : (this._policy?._expiresAt(value) ?? Infinity);
    const isEqual = isOverride ? Object.is(value, this[Core.value]) : this._equalsHeld(value);
    this._takeOver(isOverride ? undefined : acceptUpstream(this, () => this._policy?._trackTriggers()));
    if (isOverride) this[Core.flags] |= Flag.overridden;
    emit(this, "set");
    this._store(value, isEqual, 0);
    this._expireAt(expiresAt);
    this._publish();
  }

  _reset(): void {
    const flags = this[Core.flags];
    if (flags & Flag.running) {
      // The read in progress still needs its answer.
      this.invalidate();
      later(() => this._has(Flag.forced) && this.reset());
    } else if ((flags & (Flag.hasOutcome | Flag.needsWork)) !== Flag.forced) {
      const held = this[Core.value];
      this._takeOver(undefined);
      this[Core.flags] &= ~(Flag.lastOutcome | Flag.hasValue | Flag.ownsValue | Flag.overridden);
      this[Core.flags] |= Flag.forced;
      this[Core.value] = undefined as T;
      this[Core.version]++;
      errors.delete(this);
      emit(this, "reset");
      this._publish();
      if (flags & Flag.ownsValue) this._policy?._dispose(held);
    }
  }

  /** Starts a change that begins here: forgets what was pending, and depends on what `track` reads, if anything. */
  _takeOver(track: (() => void) | undefined): void {
    noteIntervention(this);
    relink(this, track);
    this[Core.flags] &= ~Flag.needsWork;
    this._cause = undefined;
  }
}
blendIn(LazyNode);

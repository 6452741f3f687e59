import { checkOptions, checkType, type OptionTypes } from "../arguments.js";
import { LazyError } from "../errors.js";
import { announce, later, running, write } from "../graph/delivery.js";
import {
  blendIn,
  Core,
  checkLayout,
  DerivedNode,
  Flag,
  globalVersion,
  type Link,
  moveGlobalVersion,
  readHeld,
  readRefreshed,
  runTracked,
  type Source,
} from "../graph/internals.js";
import { ask, emit, inspectors, type Observable, type Observers } from "../graph/observers.js";
import { inheritVolatility, keepReaderCurrent, poll } from "../graph/polling.js";
import { acceptUpstream, noteIntervention, relink } from "../graph/relink.js";
import { confirmChange, findChange, type Traceable } from "../graph/staleness.js";
import { EXPIRED, Policy } from "./policy.js";
import type { Trigger } from "./tags.js";
import type { LazyOptions, LazyState, StaleReason } from "./types.js";

const enum Mask {
  /** Any of these takes a read off the cached path. */
  slowRead = Flag.running | Flag.volatile | Flag.stale | Flag.forced | Flag.failed,
  hasOutcome = Flag.hasValue | Flag.failed,
  needsWork = Flag.stale | Flag.forced,
  /** Cleared by any new outcome. */
  lastOutcome = Flag.failed | Flag.retry | Flag.spent,
}

type AnyNode = LazyNode<unknown>;
const stateOf = (node: AnyNode): LazyState => node._state();
const reasonOf = (node: AnyNode): StaleReason | undefined => (node._state() === "stale" ? node._reason() : undefined);
const heldValueOf = (node: AnyNode): unknown => node[Core.value];
const hasValue = (node: AnyNode): boolean => node._has(Flag.hasValue);
const isOverridden = (node: AnyNode): boolean => node._has(Flag.overridden);

/** Errors live aside, so that a lazy has no field for one. */
export const errors = new WeakMap<object, unknown>();

export function cycleError(path: readonly Source[]): LazyError {
  const names = [...path, path[0]].map((node) => node?.name);
  return new LazyError("CYCLE", names[0] as string, `depends on itself: ${names.join(" → ")}. Remove one of these reads.`);
}

/** A lazy: a computed with its own refresh, which can be forced to run and asked whether it would. */
export class LazyNode<T> extends DerivedNode<T> implements Observable, Traceable {
  declare name: string;
  /** While stale, its reason. Afterwards, the source where that change began, unless it began here. */
  _cause: StaleReason | Source | undefined;
  _policy: Policy<T> | undefined;
  _observers: Observers | undefined;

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

  override get value(): T {
    if (!(this[Core.flags] & Mask.slowRead) && this[Core.checkedAt] === globalVersion()) return readHeld.call(this) as T;
    this._beginRead();
    const value = readRefreshed.call(this) as T;
    if (this[Core.flags] & Flag.failed) this._readFailed();
    return value;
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
    if (this[Core.targets] || this._observers || inspectors.size || running.length) {
      write(() => {
        noteIntervention(this);
        if (this._force(detail)) this._publish();
      });
    } else if (this._force(detail)) moveGlobalVersion();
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

  _has(flags: number): boolean {
    return (this[Core.flags] & flags) !== 0;
  }

  // Asking

  _state(): LazyState {
    this._notice();
    if (!this._has(Mask.hasOutcome)) return "empty";
    return this._has(Flag.stale) ? "stale" : this._has(Flag.failed) ? "failed" : "fresh";
  }

  _reason(): StaleReason | undefined {
    return this._cause as StaleReason;
  }

  _notice(): void {
    if (this._has(Flag.volatile)) poll();
    this._isStale();
  }

  _tapped(): Source {
    return this;
  }

  _isStale(): boolean {
    if (!(this[Core.flags] & (Mask.needsWork | Flag.running))) {
      const origin = findChange(this);
      if (origin) this._markStaleBy(origin);
    }
    return (this[Core.flags] & Mask.needsWork) !== 0;
  }

  _origin(): Source {
    const cause = this._cause;
    if (this[Core.flags] & Flag.stale) return (cause as { source?: Source }).source ?? this;
    return (cause as Source | undefined) ?? this;
  }

  // Turning stale

  _markStaleBy(origin: Trigger): void {
    const isOwnTrigger = this._policy?._triggers.includes(origin);
    this._markStale(isOwnTrigger ? (origin._reason as StaleReason) : { kind: "dependency", source: origin });
  }

  _markStale(reason: StaleReason): void {
    if (this[Core.flags] & Flag.stale) return;
    this[Core.flags] |= Flag.stale;
    this._cause = reason;
    this._emitInvalidated(reason);
  }

  _emitInvalidated(reason: StaleReason): void {
    if (this._observers || inspectors.size) emit(this, "invalidated", { reason });
  }

  /** Makes the next read run the factory. Returns false if there is nothing to invalidate. */
  _force(detail: unknown): boolean {
    const flags = this[Core.flags];
    if (flags & Flag.overridden || (flags & (Mask.hasOutcome | Flag.forced)) === Flag.forced) return false;
    // An earlier cause comes first.
    this._notice();
    this._markStale({ kind: "manual", detail });
    this[Core.flags] |= Flag.forced;
    return true;
  }

  _publish(): void {
    announce(this);
    this._observers?._statusChanged();
  }

  // Reading

  _beginRead(): void {
    const flags = this[Core.flags];
    if (flags & Flag.running) throw cycleError(running.slice(running.indexOf(this)));
    if (flags & Flag.retry && !this._isStale()) this[Core.flags] |= Flag.forced | Flag.repeating;
    this[Core.flags] |= Flag.reading;
  }

  _readFailed(): void {
    const error = errors.get(this);
    // The read that closed a cycle left no link, so nothing would tell this lazy that the cycle is gone.
    const isCycle = error instanceof LazyError && error.code === "CYCLE";
    if (isCycle || this._policy?._options.cacheErrors === false) this[Core.flags] |= Flag.retry;
    throw error;
  }

  override [Core.refresh](selfPolling?: boolean): boolean {
    const isRead = this[Core.flags] & Flag.reading;
    if (this[Core.flags] & Flag.volatile) this._beforeVolatileRefresh(isRead);
    const flags = this[Core.flags];
    this[Core.flags] = flags & ~(Flag.notified | Flag.reading);
    if (flags & Flag.running) return false;

    const now = globalVersion();
    const isWatchedAndQuiet = (flags & (Flag.tracking | Flag.outdated)) === Flag.tracking;
    const mayHaveChanged = flags & Mask.needsWork || !(isWatchedAndQuiet || this[Core.checkedAt] === now);
    this[Core.checkedAt] = now;
    this[Core.flags] &= ~Flag.outdated;
    if (mayHaveChanged) {
      const version = this[Core.version];
      running.push(this);
      try {
        if (this._mustRun()) this._run();
      } finally {
        this[Core.flags] &= ~Flag.running;
        running.pop();
      }
      inheritVolatility(this);
      if (flags & Flag.repeating && version !== this[Core.version]) announce(this);
      this[Core.flags] &= ~Flag.repeating;
      if (this._observers) {
        // A source that was written during the run could not be noticed then.
        this._isStale();
        this._observers._statusChanged();
      }
    }
    if (this[Core.flags] & Flag.volatile && !selfPolling) keepReaderCurrent(this, isRead);
    return true;
  }

  _beforeVolatileRefresh(isRead: number): void {
    poll();
    // A subscribed reader never reruns a value that arrived expired, since that would be a loop.
    const isNextRead =
      (isRead && !this[Core.activeLink]) || (!this[Core.targets] && this[Core.checkedAt] !== globalVersion());
    if (isNextRead) this._renewIfSpent();
  }

  _renewIfSpent(): void {
    if (this[Core.flags] & Flag.spent) this[Core.flags] |= Flag.forced | Flag.repeating;
  }

  override [Core.subscribe](link: Link): void {
    this._renewIfSpent();
    super[Core.subscribe](link);
    this._observers?._owner?._review();
  }

  override [Core.unsubscribe](link: Link): void {
    super[Core.unsubscribe](link);
    this._observers?._owner?._review();
  }

  /** Refreshes the sources to see whether one really differs. If none does, the lazy is no longer stale. */
  _mustRun(): boolean {
    this[Core.flags] |= Flag.running;
    const origin = this[Core.flags] & Flag.forced ? undefined : confirmChange(this);
    if (origin) {
      // The common case makes no reason object.
      if (this[Core.flags] & Flag.stale || this._policy || this._observers || inspectors.size) this._markStaleBy(origin);
      else this._cause = origin;
      this[Core.flags] |= Flag.forced;
    }
    const mustRun = (this[Core.flags] & Flag.forced) !== 0;
    if (!mustRun && !(this[Core.flags] & Flag.spent)) this._clearStale();
    return mustRun;
  }

  _clearStale(): void {
    if (this[Core.flags] & Flag.stale) this._cause = (this._cause as { source?: Source }).source;
    this[Core.flags] &= ~Mask.needsWork;
  }

  _run(): void {
    // Cleared first, so that an invalidation during the run stands.
    this._clearStale();
    const outcome = runTracked(this);
    if (this[Core.flags] & Flag.threw) this._fail(outcome);
    else this._succeed(outcome as T);
  }

  // Taking an outcome

  _succeed(value: T): void {
    const policy = this._policy;
    if (!policy) this._store(value, Object.is(value, this[Core.value]), Flag.ownsValue);
    else {
      try {
        const expiresAt = policy._expiresAt(value);
        this._store(value, this._equalsHeld(value), Flag.ownsValue);
        emit(this, "computed");
        this._expireAt(expiresAt);
      } catch (error) {
        this._discard(value);
        this._fail(error);
      }
      return;
    }
    emit(this, "computed");
  }

  _fail(error: unknown): void {
    // Failing again on a retry is no news to other readers, whose own retries would answer each other for ever.
    if (!this._has(Flag.repeating) || !this._has(Flag.failed)) this[Core.version]++;
    this[Core.flags] = (this[Core.flags] & ~(Mask.lastOutcome | Flag.threw)) | Flag.failed;
    errors.set(this, error);
    emit(this, "failed", { error });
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
    this[Core.flags] = (flags & ~Mask.lastOutcome) | Flag.hasValue;
    if (flags & Flag.failed) errors.delete(this);
    if (!keepsHeld || flags & Flag.failed) this[Core.version]++;
    if (keepsHeld) {
      if (ownership) this._discard(value);
    } else {
      this[Core.value] = value;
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
    } else if (flags & Mask.hasOutcome || !(flags & Flag.forced)) {
      const held = this[Core.value];
      this._takeOver(undefined);
      this[Core.flags] &= ~(Mask.lastOutcome | Flag.hasValue | Flag.ownsValue | Flag.overridden);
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
    this[Core.flags] &= ~Mask.needsWork;
    this._cause = undefined;
  }
}
blendIn(LazyNode);

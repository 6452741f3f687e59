// What the rest of the library may do with a node: read it, invalidate it, and put an outcome in it.
import { cycleError, isCycleError, soon } from "../errors.js";
import { announce, fire } from "./announce.js";
import type { Cause } from "./cause.js";
import { CustomSource } from "./custom-source.js";
import { handleOf } from "./handle.js";
import { Core, Edge, Flag, type Link, LinkVersion, moveGlobalVersion, passAsSignal, type Source } from "./internals.js";
import { checkLayout } from "./layout.js";
import { findRing, rewire, sourcesForLaterChanges, sourcesOf } from "./links.js";
import { inheritPollables } from "./polling.js";
import { recheckUnwatched, running } from "./queues.js";
import { Refreshable } from "./refreshable.js";
import { write } from "./write.js";

const isOverflow = (error: unknown): boolean => /call stack size|much recursion/.test((error as Error)?.message);

/** A read of a node closed a ring. A link would keep the ring, so the reader depends on `_recovery` instead. */
interface BrokenRing {
  /** Fires when a later run of the node succeeds. */
  readonly _recovery: CustomSource;
  _isSameRun: boolean;
}

const brokenRings = new WeakMap<Source, BrokenRing>();

/** A computed that holds a value or an error, can be forced to run, and can be asked whether it would. */
export abstract class Derived<T> extends Refreshable<T> {
  _error: unknown = undefined;

  constructor(factory: () => unknown, name: string) {
    super(factory);
    this.name = name;
    checkLayout(name);
    this[Core.flags] |= Flag.ours | Flag.forced;
  }

  abstract set(value: T): void;
  /** Whether a read that finds an error throws it again, or tries anew. */
  abstract _cachesErrors(): boolean;
  /** It was invalidated, or if this `isReplacement`, set or reset. A node that is not observed may skip this. */
  abstract _onIntervention(isReplacement: boolean): void;
  /** A source that changes at each intervention, and not when the node merely runs. */
  abstract _interventionSource(): Source;
  /** Its status changed, and no write upstream has said so. */
  abstract _onStatusChanged(): void;

  // Reading

  // A cold chain has this frame on the stack once for each link, so the check is called from here and not from below.
  override get value(): T {
    // The global version costs a call, and a run records it anyway.
    const now = this[Core.flags] & Flag.forced ? 0 : this._globalVersion();
    let link: Link | undefined;
    if (this[Core.flags] & Flag.slowRead || this[Core.checkedAt] !== now) link = this._beginRead();
    else {
      const held = this._tracked;
      link = this[Core.activeLink];
      // A first subscriber outdates it, since a source may change on being subscribed to.
      if (link === undefined || (this[Core.flags] & (Flag.wasTracked | Flag.outdated)) === Flag.wasTracked) return held;
    }
    if (this._isBare()) this._checkFlat(false, now);
    else this._checkFully(false, now);
    return this._endRead(link);
  }

  override set value(value: T) {
    this.set(value);
  }

  /** Returns the reader's link, if this is its run's first read of this node. */
  _beginRead(): Link | undefined {
    if (this[Core.flags] & (Flag.running | Flag.failed)) {
      this._throwIfRunning();
      // An overflow says nothing of the factory's inputs, and may have come before it had read any.
      const overflowed = isOverflow(this._error);
      if (overflowed && !this[Core.targets]) {
        // Moving the global version now would make the next link of a bottom-up read check the whole chain again.
        this[Core.flags] |= Flag.forced;
        soon(recheckUnwatched);
      } else if ((overflowed || this._has(Flag.retry)) && !this._isStale()) this._repeat();
    }
    const before = this[Core.activeLink];
    const wasUnused = before !== undefined && before[Edge.version] === LinkVersion.unused;
    this._tracked;
    const link = this[Core.activeLink];
    this[Core.flags] |= Flag.reading;
    return link !== before || (wasUnused && before[Edge.version] !== LinkVersion.unused) ? link : undefined;
  }

  _endRead(link: Link | undefined): T {
    if (link !== undefined) {
      link[Edge.version] = this[Core.version];
      this[Core.flags] |= Flag.wasTracked;
    }
    if (this[Core.flags] & Flag.failed) this._throwError();
    return this[Core.value];
  }

  _throwError(): never {
    // The read that closed a cycle left no link, so nothing may tell this node that the cycle is gone.
    if (!this._cachesErrors() || isCycleError(this._error)) this[Core.flags] |= Flag.retry;
    throw this._error;
  }

  /** Brings it up to date, and depends on nothing. */
  _refresh(): void {
    this[Core.refresh](true);
  }

  // Rings

  _throwIfRunning(): void {
    if (!this._isRunning()) return;
    this._recoverySource()._track();
    throw cycleError(running.slice(running.lastIndexOf(this)));
  }

  /** What a reader depends on in place of this node, if reading this node would close a ring. */
  _recoverySource(): CustomSource {
    const recovery = brokenRings.get(this)?._recovery ?? new CustomSource({ _behind: this, _subject: handleOf(this) });
    brokenRings.set(this, { _recovery: recovery, _isSameRun: true });
    this._needResultProcessing();
    return recovery;
  }

  /** A run has ended. */
  _reviewBrokenRing(succeeded: boolean): void {
    const ring = brokenRings.get(this);
    if (ring?._isSameRun) ring._isSameRun = false;
    else if (ring && succeeded) {
      brokenRings.delete(this);
      fire(ring._recovery);
    }
  }

  /** Throws if the run that has just ended read this node's own status through another node, and drops those reads. */
  _throwIfInRing(): void {
    // What depends on a status is volatile, which spares every other node the search.
    inheritPollables(this);
    const ring = this._has(Flag.volatile) && findRing(this, sourcesOf(this));
    if (!ring) return;
    rewire(this, [], (source) => !findRing(this, [source]));
    throw cycleError(ring);
  }

  // Asking. None of these looks upstream.

  get _held(): T {
    return this[Core.value];
  }

  _hasValue(): boolean {
    return this._has(Flag.hasValue);
  }

  _hasFailed(): boolean {
    return this._has(Flag.failed);
  }

  _isOverridden(): boolean {
    return this._has(Flag.overridden);
  }

  _isRunning(): boolean {
    return this._has(Flag.running);
  }

  /** Whether it has neither run nor been given a value since it was made or reset. */
  _isUntouched(): boolean {
    return (this[Core.flags] & (Flag.hasOutcome | Flag.needsWork)) === Flag.forced;
  }

  /** Why it is stale, if it is known to be. */
  _staleCause(): Cause | undefined {
    return this._has(Flag.stale) ? (this._cause as Cause) : undefined;
  }

  // Invalidating

  _invalidate(cause: Cause): void {
    if (this[Core.targets] !== undefined || !this._isQuiet() || running.length) this._invalidateInWrite(cause);
    else if (this._force(cause, this._isChecked()) && this[Core.flags] & Flag.wasTracked) moveGlobalVersion();
  }

  _invalidateInWrite(cause: Cause): void {
    // Asked before the write, which moves the global version.
    const isChecked = this._isChecked();
    write(() => {
      this._onIntervention(false);
      if (this._force(cause, isChecked)) this._publish();
    }, this.name);
  }

  /** Whether nothing upstream can have changed since it was last checked. */
  _isChecked(): boolean {
    return !(this[Core.flags] & Flag.volatile) && this[Core.checkedAt] === this._globalVersion();
  }

  /** Makes the next read run the factory. Returns false if there is nothing to invalidate. */
  _force(cause: Cause, isChecked: boolean): boolean {
    const flags = this[Core.flags];
    if (flags & Flag.overridden || (flags & (Flag.hasOutcome | Flag.forced)) === Flag.forced) return false;
    // An earlier cause comes first.
    if (!isChecked) this._notice();
    this._markStale(cause);
    this[Core.flags] |= Flag.forced;
    return true;
  }

  /** The value that it has just taken is stale already. Only a new read runs it again. */
  _markStaleOnArrival(cause: Cause): void {
    this[Core.flags] |= Flag.staleOnArrival;
    this._markStale(cause);
  }

  /** Tells its targets and its observers that it changed. */
  _publish(): void {
    if (this[Core.flags] & Flag.wasTracked || running.length) announce(this, !this._has(Flag.needsWork));
    this._onStatusChanged();
  }

  // Holding an outcome

  /** Keeps it off the flat path, so that every outcome goes through `_finishRun`. */
  _needResultProcessing(): void {
    this[Core.flags] |= Flag.needsResultProcessing;
  }

  /** While it is observed, `_onStale` and `_onChecked` are called. */
  _setObserved(isObserved: boolean): void {
    this[Core.flags] = (this[Core.flags] & ~Flag.observed) | (isObserved ? Flag.observed : 0);
  }

  /** Ends a failure, and holds `value`. */
  _putValue(value: T): void {
    const isChange = !Object.is(value, this[Core.value]) || (this[Core.flags] & Flag.hasOutcome) !== Flag.hasValue;
    this[Core.value] = value;
    this._putOutcome(Flag.hasValue, undefined, isChange);
  }

  /** Holds an error beside the last value. */
  _putError(error: unknown): void {
    // Failing again on a retry is no change to other readers, whose own retries would answer each other for ever.
    this._putOutcome(Flag.failed, error, !this._has(Flag.repeating) || !this._has(Flag.failed));
  }

  _putOutcome(flag: number, error: unknown, isChange: boolean): void {
    this[Core.flags] = (this[Core.flags] & ~Flag.lastOutcome) | flag;
    this._error = error;
    if (isChange) this[Core.version]++;
    if (this[Core.flags] & Flag.needsResultProcessing) this._reviewBrokenRing(flag === Flag.hasValue);
  }

  /** Starts a change that begins here: forgets what was pending, and depends on the later changes of `sources`. */
  _takeOver(sources: Source[], isOverride?: boolean): void {
    const current = sourcesForLaterChanges(sources);
    this._onIntervention(true);
    this._cause = undefined;
    // Clear `notified` too, or later invalidations in this batch are skipped.
    this[Core.flags] &= ~(Flag.doubtful | Flag.notified | Flag.overridden | Flag.repeating);
    if (isOverride) this[Core.flags] |= Flag.overridden;
    rewire(this, current);
  }

  /** Back to how it was made. */
  _empty(): void {
    this._takeOver([]);
    this[Core.flags] = (this[Core.flags] & ~(Flag.lastOutcome | Flag.hasValue)) | Flag.forced;
    this[Core.value] = this._error = undefined as T;
    this[Core.version]++;
  }
}
passAsSignal(Derived);

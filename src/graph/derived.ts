// What the rest of the library may do with a lazy's node: read it, invalidate it, and put an outcome in it.
import { LazyError } from "../errors.js";
import { announce, fire } from "./announce.js";
import type { Cause } from "./cause.js";
import { recheckUnwatched, running, soon } from "./delivery.js";
import { faceOf } from "./face.js";
import { blendIn, Core, Edge, Flag, type Link, moveGlobalVersion, type Source } from "./internals.js";
import { checkLayout } from "./layout.js";
import { rewire } from "./links.js";
import { attend } from "./observers.js";
import { Port } from "./port.js";
import { Refreshable } from "./refreshable.js";
import { statusChanged } from "./status.js";
import { writeTo } from "./write.js";

const isCycle = (error: unknown): boolean => error instanceof LazyError && error.code === "CYCLE";
const isOverflow = (error: unknown): boolean => /call stack size|much recursion/.test((error as Error)?.message);

/** For each node whose read closed a cycle: what its reader depends on instead, and whether that run is still on. */
const brokenCycles = new WeakMap<Source, [recovery: Port, isSameRun: boolean]>();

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
      const overflowed = !this._driver?._run && isOverflow(this._error);
      if (overflowed && !this[Core.targets]) {
        // Moving the global version now would make the next link of a bottom-up read check the whole chain again.
        this[Core.flags] |= Flag.forced;
        soon(recheckUnwatched);
      } else if ((overflowed || this._has(Flag.retry)) && !this._isStale()) this._repeat();
    }
    const before = this[Core.activeLink];
    // A running target marks the links of its last run with -1, until it reads them again.
    const wasUnused = before !== undefined && before[Edge.version] === -1;
    this._tracked;
    const link = this[Core.activeLink];
    this[Core.flags] |= Flag.reading;
    return link !== before || (wasUnused && before[Edge.version] >= 0) ? link : undefined;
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
    if (this._driver?._run) return;
    // The read that closed a cycle left no link, so nothing may tell this lazy that the cycle is gone.
    if (!this._cachesErrors() || isCycle(this._error)) this[Core.flags] |= Flag.retry;
    throw this._error;
  }

  _throwIfRunning(): void {
    if (!this._isRunning()) return;
    this._awaitRecovery();
    throw this._cycleError();
  }

  /** A link would close the ring. So the reader depends on a trigger, which fires when a later run succeeds. */
  _awaitRecovery(): void {
    const recovery = brokenCycles.get(this)?.[0] ?? new Port({ _behind: this, _subject: faceOf(this) });
    brokenCycles.set(this, [recovery, true]);
    this[Core.flags] |= Flag.elaborate;
    attend(this);
    recovery._track();
  }

  /** Brings it up to date, and depends on nothing. */
  _refresh(): void {
    this[Core.refresh](true);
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
    if (this[Core.targets] !== undefined || !this._isQuiet() || running.length) this._invalidateAloud(cause);
    else if (this._force(cause, this._isChecked()) && this[Core.flags] & Flag.wasTracked) moveGlobalVersion();
  }

  _invalidateAloud(cause: Cause): void {
    // Asked before the write, which moves the global version.
    const isChecked = this._isChecked();
    writeTo(this.name, () => {
      if (this._observers) this._observers._interventions++;
      if (this._force(cause, isChecked)) this._publish();
    });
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

  /** Its value has arrived already expired. It is stale, but only a new read runs it again. */
  _markSpent(cause: Cause): void {
    this[Core.flags] |= Flag.spent;
    this._markStale(cause);
  }

  /** Tells its targets and its observers that it changed. */
  _publish(): void {
    if (this[Core.flags] & Flag.wasTracked || running.length) announce(this, !this._has(Flag.needsWork));
    statusChanged(this);
  }

  // Holding an outcome

  /** Keeps it off the flat path, so that every outcome goes through `_finishRun`. */
  _elaborate(): void {
    this[Core.flags] |= Flag.elaborate;
  }

  /** Makes its readers see a change. */
  _moveVersion(): void {
    this[Core.version]++;
  }

  /** Ends a failure, and holds `value`. */
  _putValue(value: T): void {
    const isNews = !Object.is(value, this[Core.value]) || (this[Core.flags] & Flag.hasOutcome) !== Flag.hasValue;
    this[Core.value] = value;
    this._putOutcome(Flag.hasValue, undefined, isNews);
  }

  /** Holds an error beside the last value. */
  _putError(error: unknown): void {
    // Failing again on a retry is no news to other readers, whose own retries would answer each other for ever.
    this._putOutcome(Flag.failed, error, !this._has(Flag.repeating) || !this._has(Flag.failed));
  }

  _putOutcome(flag: number, error: unknown, isNews: boolean): void {
    this[Core.flags] = (this[Core.flags] & ~Flag.lastOutcome) | flag;
    this._error = error;
    if (isNews && !this._driver?._run) this[Core.version]++;
    const cycle = this._observers && this._has(Flag.elaborate) ? brokenCycles.get(this) : undefined;
    if (cycle?.[1]) cycle[1] = false;
    else if (cycle && flag === Flag.hasValue && brokenCycles.delete(this)) fire(cycle[0]);
  }

  /** Starts a change that begins here: forgets what was pending, and depends on `sources` as they are now. */
  _takeOver(sources: Source[], isOverride?: boolean): void {
    if (this._observers) {
      this._observers._interventions++;
      this._observers._replacements++;
    }
    this._cause = undefined;
    // Left as outdated, it would pass for told, and not hear of an invalidation upstream later in the same batch.
    this[Core.flags] &= ~(Flag.doubtful | Flag.notified | Flag.overridden | Flag.repeating);
    if (isOverride) this[Core.flags] |= Flag.overridden;
    rewire(this, sources);
  }

  /** Back to how it was made. */
  _empty(): void {
    this._takeOver([]);
    this[Core.flags] = (this[Core.flags] & ~(Flag.lastOutcome | Flag.hasValue)) | Flag.forced;
    this[Core.value] = this._error = undefined as T;
    this[Core.version]++;
  }
}
blendIn(Derived);

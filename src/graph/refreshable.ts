// When a lazy runs: it turns stale, is asked why, and is refreshed. This is the hot path.
import { cycleError } from "../errors.js";
import { announce } from "./announce.js";
import { type Cause, causeFrom, reasonOf, type Traceable, trailThrough } from "./cause.js";
import { running } from "./delivery.js";
import { isLettingGo } from "./gate.js";
import { blendIn, ComputedNode, Core, Edge, Flag, gauge, type Link, Signal, type Source } from "./internals.js";
import { emit, hasTargets, inspection, type Observable, type Observers, reviewUse } from "./observers.js";
import { inheritReach, keepReaderCurrent, lastDiscovery, poll } from "./polling.js";
import type { Reach } from "./port.js";
import { confirmChange, findChange } from "./staleness.js";
import { statusChanged } from "./status.js";

// V8 folds a module's own constants into the hot path, and looks imported ones up each time.
const stack = running;
const anyInspection = inspection;
const versionGauge = gauge;

/** Takes over parts of a node's life. With `_run`, the node has no factory, and only its driver moves its version. */
export interface Driver {
  /** The object that a user holds in place of the node. */
  readonly _face: object;
  /** Set for a page of a list, which stale reasons pass over. */
  readonly _isPart?: boolean;
  /** The node has to run. */
  _run?(): void;
  /** The node turned stale. Returns true if the driver will raise the event, once it knows that the change is real. */
  _turnedStale?(): boolean;
  /** Whether a value that arrived expired must stay, though a read would otherwise renew it. */
  _keepsSpent?(isDirectRead?: unknown): boolean;
  /** Something is about to subscribe. */
  _targetComing?(): void;
  /** Something unsubscribed. `isReader` is false for a listener, and for a load that has finished. */
  _targetLeft?(isReader: boolean): void;
}

/**
 * A computed with its own refresh, which can be forced to run and asked whether it would. Small steps are members
 * because V8 inlines a method for free, an imported function at a price, and one that is run through `call` not at all.
 */
export abstract class Refreshable<T> extends ComputedNode<T> implements Observable, Traceable {
  declare name: string;
  /** Makes the running computed or effect depend on it, and gives the held value without refreshing it. */
  declare readonly _tracked: T;
  /** signals-core's own refresh. See `_prime`. */
  declare _runTracked: () => void;
  /** Why it is stale, or last ran. The flat path leaves just the source that differed, to be traced if anyone asks. */
  _cause: Cause | Source | undefined = undefined;
  _reach: Reach | undefined = undefined;
  _observers: Observers | undefined = undefined;
  _driver: Driver | undefined = undefined;

  /** Takes what the factory returned, or what it threw. */
  abstract _finishRun(outcome: unknown, threw: boolean): void;

  _has(flags: number): boolean {
    return !!(this[Core.flags] & flags);
  }

  _globalVersion(): number {
    versionGauge[Core.refresh]();
    return versionGauge[Core.checkedAt];
  }

  // Asking

  _poll(): void {
    if (this._reach) poll(this._reach);
  }

  _notice(): void {
    this._poll();
    this._isStale();
  }

  _tapped(): Source {
    return this;
  }

  _isStale(): boolean {
    if (!(this[Core.flags] & (Flag.needsWork | Flag.running))) {
      const cause = findChange(this);
      if (cause) this._markStale(cause);
    }
    return this._has(Flag.needsWork);
  }

  _asCause(): Cause {
    let cause = this._cause;
    if ((cause as Source | undefined)?.brand) {
      // Emptied first: `a` may have last run for `b`, and `b` since then for `a`.
      this._cause = undefined;
      this._cause = cause = causeFrom(cause as Source);
    }
    return (this._driver?._isPart && (cause as Cause)) || trailThrough(this, cause as Cause | undefined);
  }

  // Turning stale

  _markStale(cause: Cause): void {
    const flags = this[Core.flags];
    if (flags & Flag.stale) return;
    this[Core.flags] = flags | Flag.stale;
    this._cause = cause;
    if (!this._isQuiet() && !this._driver?._turnedStale?.()) emit(this, "invalidated", { reason: reasonOf(cause) });
  }

  /** Whether nobody but its targets has to be told anything. */
  _isQuiet(): boolean {
    return !(this[Core.flags] & Flag.heard) && this._driver === undefined && anyInspection._raise === undefined;
  }

  /** Makes the next refresh run it, though it is not stale. */
  _repeat(): void {
    this[Core.flags] |= Flag.forced | Flag.repeating;
  }

  _renewIfSpent(isDirectRead?: unknown): void {
    if (this[Core.flags] & Flag.spent && !this._driver?._keepsSpent?.(isDirectRead)) this._repeat();
  }

  // Running

  /**
   * Makes the next `_runTracked` run the callback, and record what that reads as the sources. It leaves the result as
   * the value, or the thrown error with `Flag.threw`. The caller puts back the value and version.
   */
  _prime(): void {
    // Looking like a computed that never ran gets past every early return.
    this[Core.version] = 0;
    this[Core.checkedAt] = -1;
    this[Core.flags] = (this[Core.flags] | Flag.outdated) & ~(Flag.running | Flag.threw);
  }

  /** Puts back what was held before `_prime`, and hands on the outcome of `_runTracked`. */
  _endRun(value: T, version: number): void {
    const outcome = this[Core.value];
    const threw = this._has(Flag.threw);
    this[Core.value] = value;
    this[Core.version] = version;
    this[Core.flags] &= ~Flag.threw;
    this._finishRun(outcome, threw);
  }

  _cycleError(): Error {
    return cycleError(stack.slice(stack.lastIndexOf(this)));
  }

  // Refreshing

  override [Core.refresh](selfPolling?: boolean, now = this._globalVersion()): boolean {
    if (!(this[Core.flags] & Flag.slowRead) && this[Core.checkedAt] >= now) return true;
    return this._isBare() ? this._checkFlat(selfPolling, now) : this._checkFully(selfPolling, now);
  }

  /** Whether a check takes no bookkeeping. Tags and a family do not change that. */
  _isBare(): boolean {
    const flags = this[Core.flags];
    // A listener has already heard why a forced lazy will run, and hears of the outcome on either path.
    const isUsual = !(flags & Flag.unusual) || (flags & (Flag.unusual | Flag.forced)) === (Flag.heard | Flag.forced);
    return isUsual && anyInspection._raise === undefined;
  }

  /**
   * What `_checkFully` comes to for a bare lazy. It is one flat function on purpose: split up, it uses up V8's budget
   * for inlining, and a layered graph takes a sixth longer. The tests also run with it switched off.
   */
  _checkFlat(selfPolling: boolean | undefined, now: number): boolean {
    const flags = this[Core.flags];
    this[Core.flags] = flags & ~Flag.beforeCheck;
    this[Core.checkedAt] = now;
    if ((flags & (Flag.doubtful | Flag.tracking)) === Flag.tracking) return true;
    const value = this[Core.value];
    const version = this[Core.version];
    stack.push(this);
    this[Core.flags] |= Flag.running;
    try {
      let link = flags & Flag.forced ? undefined : this[Core.sources];
      for (; link !== undefined; link = link[Edge.nextSource]) {
        const source = link[Edge.source];
        const seen = link[Edge.version];
        if (seen !== source[Core.version] || !source[Core.refresh](true, now) || seen !== source[Core.version]) break;
      }
      const mustRun = link !== undefined || this[Core.flags] & Flag.forced;
      if (this[Core.flags] & Flag.needsWork) this[Core.flags] &= ~Flag.needsWork;
      else if (link !== undefined) this._cause = link[Edge.source];
      if (mustRun) {
        this._prime();
        this._runTracked();
        if ((this[Core.flags] & (Flag.threw | Flag.hasValue | Flag.heard)) === Flag.hasValue) {
          this[Core.version] = Object.is(value, this[Core.value]) ? version : version + 1;
        } else this._endRun(value, version);
      }
    } catch (overflow) {
      // The stack is full, so this calls nothing. Left as it is, the node would pass for current.
      this[Core.flags] = (this[Core.flags] & ~(Flag.running | Flag.threw)) | Flag.forced;
      this[Core.value] = value;
      this[Core.version] = version + 1;
      stack.pop();
      throw overflow;
    }
    this[Core.flags] &= ~Flag.running;
    stack.pop();
    // Over plain signals, tags and steady lazies there is no reach to inherit.
    let other = this[Core.sources];
    while (other !== undefined && ((other[Edge.source][Core.flags] ?? Flag.ours) & Flag.kind) === Flag.ours) {
      other = other[Edge.nextSource];
    }
    if (other !== undefined) {
      this._followReach();
      if (this[Core.flags] & Flag.volatile && !selfPolling) keepReaderCurrent(this, flags & Flag.reading);
    }
    // Its factory may have given it its first observer.
    if (this[Core.flags] & Flag.heard) this._tellObservers();
    return true;
  }

  /**
   * Refreshes the sources until one really differs, and then runs. If none does, it is no longer stale.
   * With `onlyConfirms` it stops short of the run, and stays forced.
   */
  _checkFully(selfPolling: boolean | undefined, since: number, onlyConfirms?: boolean): boolean {
    const isVolatile = this[Core.flags] & Flag.volatile;
    const now = isVolatile ? this._catchUpWithTime() : since;
    // Asked first, since a plain computed forgets why it ran, and `explain` has to know throughout the load.
    if (this._driver?._run) this._isStale();
    const { [Core.flags]: flags, [Core.value]: value, [Core.version]: version, [Core.checkedAt]: checkedAt } = this;
    this[Core.flags] &= ~(Flag.notified | Flag.reading);
    if (flags & Flag.running) return false;
    this[Core.flags] = (flags & ~Flag.beforeCheck) | (isVolatile && Flag.polling);
    this[Core.checkedAt] = now;
    if (flags & Flag.doubtful || !(flags & Flag.tracking || checkedAt >= now)) {
      stack.push(this);
      this[Core.flags] |= Flag.running;
      let ran: number;
      try {
        const changed = flags & Flag.forced ? undefined : confirmChange(this, now);
        if (changed) this._forceBy(changed);
        ran = this[Core.flags] & Flag.forced;
        if (!ran) this._markVerified();
        else if (onlyConfirms) return true;
        else if (this._driver?._run) this._driver._run();
        else {
          // Cleared first, so that an invalidation during the run stands.
          this[Core.flags] &= ~Flag.needsWork;
          this._prime();
          this._runTracked();
          this._endRun(value, version);
        }
      } catch (overflow) {
        this[Core.flags] = (this[Core.flags] & ~Flag.threw) | Flag.forced;
        this[Core.value] = value;
        this[Core.version] = version + 1;
        throw overflow;
      } finally {
        this[Core.flags] &= ~(Flag.running | Flag.repeating);
        stack.pop();
      }
      this._followReach();
      if (flags & Flag.repeating && version !== this[Core.version]) this._announceRepeat(flags);
      // A spent value is checked at each look. Told of that, an effect over `value` and `state` would look again.
      const isAsItWas = flags & this[Core.flags] & Flag.spent && !ran;
      if (this[Core.flags] & Flag.heard && !isAsItWas) this._tellObservers();
    }
    if (this[Core.flags] & Flag.volatile && !selfPolling) keepReaderCurrent(this, flags & Flag.reading);
    return true;
  }

  _forceBy(source: Source): void {
    if (!(this[Core.flags] & Flag.stale)) this._markStale(causeFrom(source));
    this[Core.flags] |= Flag.forced;
  }

  _markVerified(): void {
    if ((this[Core.flags] & (Flag.stale | Flag.spent)) !== Flag.stale) return;
    this[Core.flags] &= ~Flag.stale;
    emit(this, "verified", undefined, true);
  }

  /**
   * A cached plain computed polls nothing. So a run that reads one for the first time, over a store that has changed
   * and not told, has seen an old value. That store is polled now, and if it has news, the lazy is checked again.
   */
  _followReach(): void {
    const before = this._reach;
    if (!inheritReach(this) || this._reach === before) return;
    stack.push(this);
    try {
      this._poll();
      if (lastDiscovery <= this[Core.checkedAt]) return;
      this[Core.flags] |= Flag.outdated;
      this._checkFully(true, 0);
    } finally {
      stack.pop();
    }
  }

  _tellObservers(): void {
    const observers = this._observers as Observers;
    // A source that was written during the run could not be noticed then.
    if (observers._watchers) this._isStale();
    else if (!observers._statuses && !observers._raise) this[Core.flags] &= ~Flag.heard;
    statusChanged(this);
  }

  /** Returns the global version, which polling may have moved. */
  _catchUpWithTime(): number {
    this._poll();
    const now = this._globalVersion();
    if (this[Core.flags] & Flag.spent) {
      const isDirectRead = this[Core.flags] & Flag.reading && !this[Core.activeLink];
      // A subscribed reader never renews it: with `ttl: 0`, each new value would wake that reader to ask for the next.
      const isLaterRead = !this[Core.targets] && !this._has(Flag.unread) && this[Core.checkedAt] !== now;
      if (isDirectRead || isLaterRead) this._renewIfSpent(isDirectRead);
    }
    this[Core.flags] &= ~Flag.unread;
    return now;
  }

  _announceRepeat(flagsBefore: number): void {
    if (!(flagsBefore & Flag.reading)) this[Core.flags] |= Flag.unread;
    // Announcing moves the global version, so in a diamond over `ttl: 0` the second side would take itself for a later
    // read, and run the factory again. Unwatched readers need no telling: they look again at their next poll.
    if (this[Core.targets] || !(flagsBefore & Flag.spent)) announce(this);
  }

  override [Core.subscribe](link: Link): void {
    const isListener = link[Edge.target] === this._observers?._gate;
    if (!isListener) {
      this[Core.flags] |= Flag.wasTracked;
      if (!hasTargets(this)) this._renewIfSpent();
    }
    this._driver?._targetComing?.();
    try {
      super[Core.subscribe](link);
    } catch (overflow) {
      // Some sources were not reached, and it must not count on them to tell it of a change.
      if (!this[Core.targets]) this[Core.flags] &= ~Flag.tracking;
      throw overflow;
    }
    reviewUse(this);
  }

  override [Core.unsubscribe](link: Link): void {
    // An unwatched node that stops reading this one unsubscribes too, though it never subscribed.
    if (!link[Edge.previousTarget] && link !== this[Core.targets]) return;
    super[Core.unsubscribe](link);
    reviewUse(this);
    this._driver?._targetLeft?.(!isLettingGo && link[Edge.target] !== this._observers?._gate);
  }
}
Object.defineProperties(Refreshable.prototype, {
  _tracked: Object.getOwnPropertyDescriptor(Signal.prototype, "value") as PropertyDescriptor,
  _runTracked: { value: ComputedNode.prototype[Core.refresh] },
});
blendIn(Refreshable);

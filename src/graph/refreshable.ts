// When a node runs: it turns stale, is asked why, and is refreshed. This is the hot path.
import { Signal } from "../peer.js";
import { announce } from "./announce.js";
import { type Cause, causeFrom, pathThrough, type Traceable } from "./cause.js";
import { ComputedNode, Core, Edge, Flag, type Link, passAsSignal, type Source, versionReader } from "./internals.js";
import { inheritPollables, keepReaderCurrent, lastPolledChange, type Pollables, poll } from "./polling.js";
import { running } from "./queues.js";
import { confirmChange, findChange } from "./staleness.js";
import { isNeeded, isPassive, isUnsubscribingQuietly } from "./watcher.js";

/** While this is on, every node counts as observed. */
let isTracing = false;

export function setTracing(isOn: boolean): void {
  isTracing = isOn;
}

// V8 folds a module's own constants into the hot path, and looks imported ones up each time.
const stack = running;
const localVersionReader = versionReader;

/** Runs a node in place of a factory. The node's value changes only when the strategy puts one in. */
export interface RunStrategy {
  /** The object that a user holds in place of the node. */
  readonly _handle: object;
  /** Set for a node that is a private part of another. Reasons do not name it. */
  readonly _isHidden: boolean;
  /** The node has to run. */
  _run(): void;
  /** Whether a read may run the node again, for a value that was stale on arrival. */
  _mayRenew(isDirectRead: boolean): boolean;
  /** Something is about to subscribe. */
  _targetComing(): void;
  /** Something unsubscribed. `isReader` is false for a passive watcher, and for one that left quietly. */
  _targetLeft(isReader: boolean): void;
}

/**
 * A computed with its own refresh, which can be forced to run and asked whether it would. Small steps are members
 * because V8 inlines a method for free, an imported function at a price, and one that is run through `call` not at all.
 */
export abstract class Refreshable<T> extends ComputedNode<T> implements Traceable {
  declare name: string;
  /** Makes the running computed or effect depend on it, and gives the held value without refreshing it. */
  declare readonly _tracked: T;
  /** signals-core's own refresh. See `_prepareRun`. */
  declare _runTracked: () => void;
  /** Why it is stale, or last ran. The flat path leaves just the source that differed, to be traced if anyone asks. */
  _cause: Cause | Source | undefined = undefined;
  _pollables: Pollables | undefined = undefined;
  _runner: RunStrategy | undefined = undefined;

  /** Takes what the factory returned, or what it threw. */
  abstract _finishRun(outcome: unknown, threw: boolean): void;
  /** It turned stale. A node that is not observed and has no runner skips this. */
  abstract _onStale(cause: Cause): void;
  /** It went from stale to current with no run. */
  abstract _onVerified(): void;
  /** An observed node was checked, and may have run. */
  abstract _onChecked(): void;
  abstract _onTargetsChanged(): void;

  _has(flags: number): boolean {
    return !!(this[Core.flags] & flags);
  }

  _globalVersion(): number {
    localVersionReader[Core.refresh]();
    return localVersionReader[Core.checkedAt];
  }

  // Asking

  _poll(): void {
    if (this._pollables) poll(this._pollables);
  }

  /** Catches up with what has changed upstream. It runs nothing. */
  _notice(): void {
    this._poll();
    this._isStale();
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
    if (cause instanceof Signal) {
      // Emptied first: `a` may have last run for `b`, and `b` since then for `a`.
      this._cause = undefined;
      this._cause = cause = causeFrom(cause as Source);
    }
    return (this._runner?._isHidden && (cause as Cause)) || pathThrough(this, cause as Cause | undefined);
  }

  // Turning stale

  _markStale(cause: Cause): void {
    const flags = this[Core.flags];
    if (flags & Flag.stale) return;
    this[Core.flags] = flags | Flag.stale;
    this._cause = cause;
    if (!this._isQuiet()) this._onStale(cause);
  }

  /** Whether nobody but its targets has to be told anything. */
  _isQuiet(): boolean {
    return !(this[Core.flags] & Flag.observed) && this._runner === undefined && !isTracing;
  }

  /** Makes the next refresh run it, though it is not stale. */
  _repeat(): void {
    this[Core.flags] |= Flag.forced | Flag.repeating;
  }

  _renewIfStaleOnArrival(isDirectRead: boolean): void {
    if (this[Core.flags] & Flag.staleOnArrival && (this._runner?._mayRenew(isDirectRead) ?? true)) this._repeat();
  }

  // Running

  /**
   * Makes the next `_runTracked` run the factory, and record what that reads as the sources. It leaves the result as
   * the value, or the thrown error with `Flag.threw`. The caller puts back the value and version.
   */
  _prepareRun(): void {
    // Looking like a computed that never ran gets past every early return.
    this[Core.version] = 0;
    this[Core.checkedAt] = -1;
    this[Core.flags] = (this[Core.flags] | Flag.outdated) & ~(Flag.running | Flag.threw);
  }

  /** Puts back what was held before `_prepareRun`, and hands on the outcome of `_runTracked`. */
  _endRun(value: T, version: number): void {
    const outcome = this[Core.value];
    const threw = this._has(Flag.threw);
    this[Core.value] = value;
    this[Core.version] = version;
    this[Core.flags] &= ~Flag.threw;
    this._finishRun(outcome, threw);
  }

  // Refreshing

  override [Core.refresh](selfPolling?: boolean, now = this._globalVersion()): boolean {
    if (!(this[Core.flags] & Flag.slowRead) && this[Core.checkedAt] >= now) return true;
    return this._isBare() ? this._checkFlat(selfPolling, now) : this._checkFully(selfPolling, now);
  }

  /** Whether a check takes no bookkeeping. */
  _isBare(): boolean {
    const flags = this[Core.flags];
    // An observer has already heard why a forced node will run, and hears of the outcome on either path.
    const isOnlyObserved = (flags & (Flag.unusual | Flag.forced)) === (Flag.observed | Flag.forced);
    return (!(flags & Flag.unusual) || isOnlyObserved) && !isTracing;
  }

  /**
   * What `_checkFully` comes to for a bare node. It is one flat function on purpose: split up, it uses up V8's budget
   * for inlining, and a layered graph takes a sixth longer. The tests also run with it switched off.
   */
  _checkFlat(selfPolling: boolean | undefined, now: number): boolean {
    const flags = this[Core.flags];
    const isCurrent = (flags & (Flag.doubtful | Flag.tracking)) === Flag.tracking;
    // This call can overflow the stack, so it comes before the node is stamped as checked.
    if (!isCurrent) stack.push(this);
    this[Core.flags] = flags & ~Flag.beforeCheck;
    this[Core.checkedAt] = now;
    if (isCurrent) return true;
    const value = this[Core.value];
    const version = this[Core.version];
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
        this._prepareRun();
        this._runTracked();
        if ((this[Core.flags] & (Flag.threw | Flag.hasValue | Flag.observed)) === Flag.hasValue) {
          this[Core.version] = Object.is(value, this[Core.value]) ? version : version + 1;
        } else this._endRun(value, version);
      }
    } catch (overflow) {
      // The stack is full, so this calls nothing. Without `forced`, the next read would take the node for current.
      this[Core.flags] = (this[Core.flags] & ~(Flag.running | Flag.threw)) | Flag.forced;
      this[Core.value] = value;
      this[Core.version] = version + 1;
      stack.length--;
      throw overflow;
    }
    this[Core.flags] &= ~Flag.running;
    stack.pop();
    // Plain signals, and sources of ours that are not volatile, have no pollables to inherit.
    let other = this[Core.sources];
    while (other !== undefined && ((other[Edge.source][Core.flags] ?? Flag.ours) & Flag.kind) === Flag.ours) {
      other = other[Edge.nextSource];
    }
    if (other !== undefined) {
      this._updatePollables();
      if (this[Core.flags] & Flag.volatile && !selfPolling) keepReaderCurrent(this, flags & Flag.reading);
    }
    // Its factory may have given it its first observer.
    if (this[Core.flags] & Flag.observed) this._onChecked();
    return true;
  }

  /**
   * Refreshes the sources until one really differs, and then runs. If none does, it is no longer stale.
   * With `onlyConfirms` it stops short of the run, and stays forced.
   */
  _checkFully(selfPolling: boolean | undefined, since: number, onlyConfirms?: boolean): boolean {
    const isVolatile = this[Core.flags] & Flag.volatile;
    const now = isVolatile ? this._catchUpWithTime() : since;
    // A runner reports the cause long after the check, and a plain computed forgets why it ran. So ask first.
    if (this._runner) this._isStale();
    const flags = this[Core.flags];
    const value = this[Core.value];
    const version = this[Core.version];
    this[Core.flags] &= ~(Flag.notified | Flag.reading);
    if (flags & Flag.running) return false;
    const mustCheck = flags & Flag.doubtful || !(flags & Flag.tracking || this[Core.checkedAt] >= now);
    if (mustCheck) stack.push(this);
    this[Core.flags] = (flags & ~Flag.beforeCheck) | (isVolatile && Flag.polling);
    this[Core.checkedAt] = now;
    if (mustCheck) {
      this[Core.flags] |= Flag.running;
      let ran: boolean;
      try {
        const changed = flags & Flag.forced ? undefined : confirmChange(this, now);
        if (changed) this._forceBy(changed);
        ran = this._has(Flag.forced);
        if (!ran) this._markVerified();
        else if (onlyConfirms) return true;
        else if (this._runner) this._runner._run();
        else {
          // Cleared first, so that an invalidation during the run stands.
          this[Core.flags] &= ~Flag.needsWork;
          this._prepareRun();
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
      this._updatePollables();
      if (flags & Flag.repeating && version !== this[Core.version]) this._announceRepeat(flags);
      // A value that was stale on arrival is checked at each read. Reporting that would make an effect over `value`
      // and `state` read again, for ever.
      const isAsItWas = flags & this[Core.flags] & Flag.staleOnArrival && !ran;
      if (this[Core.flags] & Flag.observed && !isAsItWas) this._onChecked();
    }
    if (this[Core.flags] & Flag.volatile && !selfPolling) keepReaderCurrent(this, flags & Flag.reading);
    return true;
  }

  _forceBy(source: Source): void {
    if (!(this[Core.flags] & Flag.stale)) this._markStale(causeFrom(source));
    this[Core.flags] |= Flag.forced;
  }

  _markVerified(): void {
    if ((this[Core.flags] & (Flag.stale | Flag.staleOnArrival)) !== Flag.stale) return;
    this[Core.flags] &= ~Flag.stale;
    this._onVerified();
  }

  /**
   * A cached plain computed polls nothing. So a run that reads one for the first time, over a store that has changed
   * and not told, has seen an old value. That store is polled now, and if it has changed, the node is checked again.
   */
  _updatePollables(): void {
    const before = this._pollables;
    if (!inheritPollables(this) || this._pollables === before) return;
    stack.push(this);
    try {
      this._poll();
      if (lastPolledChange <= this[Core.checkedAt]) return;
      this[Core.flags] |= Flag.outdated;
      this._checkFully(true, 0);
    } finally {
      stack.pop();
    }
  }

  /** Returns the global version, which polling may have moved. */
  _catchUpWithTime(): number {
    this._poll();
    const now = this._globalVersion();
    if (this[Core.flags] & Flag.staleOnArrival) {
      const isDirectRead = this._has(Flag.reading) && !this[Core.activeLink];
      // A subscribed reader never renews it: each new value would wake that reader to ask for the next.
      const isLaterRead = !this[Core.targets] && !this._has(Flag.unread) && this[Core.checkedAt] !== now;
      if (isDirectRead || isLaterRead) this._renewIfStaleOnArrival(isDirectRead);
    }
    this[Core.flags] &= ~Flag.unread;
    return now;
  }

  _announceRepeat(flagsBefore: number): void {
    if (!(flagsBefore & Flag.reading)) this[Core.flags] |= Flag.unread;
    // Announcing moves the global version. In a diamond over a value that is always stale on arrival, the second side
    // would then count as a later read, and run the factory again. Unwatched readers look again at their next poll.
    if (this[Core.targets] || !(flagsBefore & Flag.staleOnArrival)) announce(this);
  }

  override [Core.subscribe](link: Link): void {
    if (!isPassive(link)) {
      this[Core.flags] |= Flag.wasTracked;
      if (!isNeeded(this)) this._renewIfStaleOnArrival(false);
    }
    this._runner?._targetComing();
    try {
      super[Core.subscribe](link);
    } catch (overflow) {
      // Some sources were not reached, and it must not count on them to tell it of a change.
      if (!this[Core.targets]) this[Core.flags] &= ~Flag.tracking;
      throw overflow;
    }
    this._onTargetsChanged();
  }

  override [Core.unsubscribe](link: Link): void {
    // An unwatched node that stops reading this one unsubscribes too, though it never subscribed.
    if (!link[Edge.previousTarget] && link !== this[Core.targets]) return;
    super[Core.unsubscribe](link);
    this._onTargetsChanged();
    this._runner?._targetLeft(!isUnsubscribingQuietly && !isPassive(link));
  }
}
Object.defineProperties(Refreshable.prototype, {
  _tracked: Object.getOwnPropertyDescriptor(Signal.prototype, "value") as PropertyDescriptor,
  _runTracked: { value: ComputedNode.prototype[Core.refresh] },
});
passAsSignal(Refreshable);

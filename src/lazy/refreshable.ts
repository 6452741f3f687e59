// When a lazy runs: it turns stale, is asked why, and is refreshed. `node.ts` adds what it holds.

import { cycleError } from "../errors.js";
import { CustomComputed } from "../graph/custom-computed.js";
import { announce, running } from "../graph/delivery.js";
import { blendIn, Core, Edge, Flag, type Link, type Source } from "../graph/internals.js";
import { emit, hasTargets, inspectors, type Observable, type Observers } from "../graph/observers.js";
import { inheritVolatility, keepReaderCurrent, poll } from "../graph/polling.js";
import { confirmChange, findChange, originOf, type Traceable } from "../graph/staleness.js";
import type { Policy } from "./policy.js";
import type { Trigger } from "./tags.js";
import type { StaleReason } from "./types.js";

// V8 folds a module's own constants into the hot path, and looks imported ones up each time.
const stack = running;
const everyInspector = inspectors;

/** A computed with its own refresh, which can be forced to run and asked whether it would. */
export abstract class Refreshable<T> extends CustomComputed<T> implements Observable, Traceable {
  declare name: string;
  /** While stale, its reason. Afterwards, the source where that change began, unless it began here. */
  _cause: StaleReason | Source | undefined = undefined;
  _policy: Policy<T> | undefined = undefined;
  _observers: Observers | undefined = undefined;

  /** Runs the factory. It starts with `_clearStale`, so that an invalidation during the run stands. */
  abstract _run(): void;

  /** Takes what the factory returned, or with `Flag.threw` what it threw. */
  abstract _finishRun(outcome: unknown): void;

  _has(flags: number): boolean {
    return !!(this[Core.flags] & flags);
  }

  /** Whether it has no options, and nobody hears its events, so that a run takes no bookkeeping. */
  _isBare(): boolean {
    return this._policy === undefined && this._observers === undefined && everyInspector.size === 0;
  }

  // Asking

  _notice(): void {
    if (this[Core.flags] & Flag.volatile) poll();
    this._isStale();
  }

  _tapped(): Source {
    return this;
  }

  _isStale(): boolean {
    if (!(this[Core.flags] & (Flag.needsWork | Flag.running))) {
      const origin = findChange(this);
      if (origin) this._markStaleBy(origin);
    }
    return this._has(Flag.needsWork);
  }

  _origin(): Source {
    const cause = this._cause;
    return (this[Core.flags] & Flag.stale ? (cause as { source?: Source }).source : (cause as Source)) ?? this;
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
    if (!this._isBare()) emit(this, "invalidated", { reason });
  }

  _clearStale(): void {
    if (this[Core.flags] & Flag.stale) this._cause = (this._cause as { source?: Source }).source;
    this[Core.flags] &= ~Flag.needsWork;
  }

  _repeatUnlessStale(): void {
    if (!this._isStale()) this[Core.flags] |= Flag.forced | Flag.repeating;
  }

  _renewIfSpent(): void {
    if (this[Core.flags] & Flag.spent) this[Core.flags] |= Flag.forced | Flag.repeating;
  }

  // Refreshing

  _throwIfRunning(): void {
    if (this[Core.flags] & Flag.running) throw cycleError(running.slice(running.indexOf(this)));
  }

  override [Core.refresh](selfPolling?: boolean, now = this._globalVersion()): boolean {
    if (!(this[Core.flags] & Flag.slowRead) && this[Core.checkedAt] >= now) return true;
    return this._isPlainCheck() ? this._checkPlainly(selfPolling, now) : this._checkFully(selfPolling, now);
  }

  _isPlainCheck(): boolean {
    return !(this[Core.flags] & Flag.unusual) && this._isBare();
  }

  /**
   * What `_checkFully` comes to for a bare lazy. It is one flat function on purpose: split up, it uses up V8's budget
   * for inlining, and a layered graph takes a sixth longer.
   */
  _checkPlainly(selfPolling: boolean | undefined, now: number): boolean {
    const flags = this[Core.flags];
    this[Core.flags] = flags & ~(Flag.notified | Flag.reading | Flag.outdated);
    this[Core.checkedAt] = now;
    if ((flags & (Flag.doubtful | Flag.tracking)) === Flag.tracking) return true;
    this[Core.flags] |= Flag.running;
    stack.push(this);
    try {
      let link = flags & Flag.forced ? undefined : this[Core.sources];
      for (; link !== undefined; link = link[Edge.nextSource]) {
        const source = link[Edge.source];
        const seen = link[Edge.version];
        if (seen !== source[Core.version] || !source[Core.refresh](true, now) || seen !== source[Core.version]) break;
      }
      const mustRun = link !== undefined || this[Core.flags] & Flag.forced;
      if (this[Core.flags] & Flag.needsWork) this._clearStale();
      else if (link !== undefined) this._cause = originOf(link[Edge.source]);
      if (mustRun) {
        const value = this[Core.value];
        const version = this[Core.version];
        this._prime();
        this._runTracked();
        if ((this[Core.flags] & (Flag.threw | Flag.hasValue)) === Flag.hasValue) {
          this[Core.version] = Object.is(value, this[Core.value]) ? version : version + 1;
        } else this._finishRun(this._takeOutcome(value, version));
      }
    } catch (overflow) {
      // A `finally` is measurably slower here.
      this[Core.flags] &= ~Flag.running;
      stack.pop();
      throw overflow;
    }
    this[Core.flags] &= ~Flag.running;
    stack.pop();
    // Over plain signals and steady lazies there is nothing to inherit.
    let other = this[Core.sources];
    while (other !== undefined && ((other[Edge.source][Core.flags] ?? Flag.ours) & Flag.kind) === Flag.ours) {
      other = other[Edge.nextSource];
    }
    if (other !== undefined || this[Core.flags] & Flag.volatile) {
      inheritVolatility(this);
      if (this[Core.flags] & Flag.volatile && !selfPolling) keepReaderCurrent(this, flags & Flag.reading);
    }
    // Its factory may have given it its first observer.
    if (this._observers !== undefined) this._tellObservers();
    return true;
  }

  /** Refreshes the sources until one really differs, and then runs. If none does, it is no longer stale. */
  _checkFully(selfPolling: boolean | undefined, since: number): boolean {
    const now = this[Core.flags] & Flag.volatile ? this._catchUpWithTime() : since;
    const { [Core.flags]: flags, [Core.version]: version, [Core.checkedAt]: checkedAt } = this;
    this[Core.flags] &= ~(Flag.notified | Flag.reading);
    if (flags & Flag.running) return false;
    this[Core.flags] &= ~Flag.outdated;
    this[Core.checkedAt] = now;
    if (flags & Flag.doubtful || !(flags & Flag.tracking || checkedAt >= now)) {
      this[Core.flags] |= Flag.running;
      stack.push(this);
      try {
        const origin = flags & Flag.forced ? undefined : confirmChange(this, now);
        if (origin) {
          this._markStaleBy(origin);
          this[Core.flags] |= Flag.forced;
        }
        if (this[Core.flags] & Flag.forced) this._run();
        else if (!(this[Core.flags] & Flag.spent)) this._clearStale();
      } finally {
        this[Core.flags] &= ~(Flag.running | Flag.repeating);
        stack.pop();
      }
      inheritVolatility(this);
      if (flags & Flag.repeating && version !== this[Core.version]) this._announceRepeat(flags);
      this._tellObservers();
    }
    if (this[Core.flags] & Flag.volatile && !selfPolling) keepReaderCurrent(this, flags & Flag.reading);
    return true;
  }

  _tellObservers(): void {
    if (!this._observers) return;
    // A source that was written during the run could not be noticed then.
    this._isStale();
    this._observers._statusChanged();
  }

  /** Returns the global version, which polling may have moved. */
  _catchUpWithTime(): number {
    poll();
    const now = this._globalVersion();
    const isDirectRead = this[Core.flags] & Flag.reading && !this[Core.activeLink];
    // A subscribed reader never reruns a value that arrived expired, since that would be a loop.
    const isLaterRead = !this[Core.targets] && !this._has(Flag.unread) && this[Core.checkedAt] !== now;
    if (isDirectRead || isLaterRead) this._renewIfSpent();
    this[Core.flags] &= ~Flag.unread;
    return now;
  }

  _announceRepeat(flagsBefore: number): void {
    if (!(flagsBefore & Flag.reading)) this[Core.flags] |= Flag.unread;
    // Whatever is unwatched above a spent value looks again at the next poll, and not within this read.
    if (this[Core.targets] || !(flagsBefore & Flag.spent)) announce(this);
  }

  override [Core.subscribe](link: Link): void {
    if (!hasTargets(this)) this._renewIfSpent();
    super[Core.subscribe](link);
    this._observers?._owner?._review();
  }

  override [Core.unsubscribe](link: Link): void {
    super[Core.unsubscribe](link);
    this._observers?._owner?._review();
  }
}
blendIn(Refreshable);

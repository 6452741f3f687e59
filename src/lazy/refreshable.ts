// When a lazy runs: it turns stale, is asked why, and is refreshed. `node.ts` adds what it holds.
import { cycleError } from "../errors.js";
import { announce, running } from "../graph/delivery.js";
import { blendIn, Core, CustomComputed, Flag, type Link, type Source } from "../graph/internals.js";
import { emit, hasTargets, inspectors, type Observable, type Observers } from "../graph/observers.js";
import { inheritVolatility, keepReaderCurrent, poll } from "../graph/polling.js";
import { confirmChange, findChange, type Traceable } from "../graph/staleness.js";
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
    return (!(this[Core.flags] & Flag.slowRead) && this[Core.checkedAt] >= now) || this._check(selfPolling, now);
  }

  /** Refreshes the sources to see whether one really differs, and runs if so. If none does, it is no longer stale. */
  _check(selfPolling: boolean | undefined, since: number): boolean {
    const now = this[Core.flags] & Flag.volatile ? this._catchUpWithTime() : since;
    const flags = this[Core.flags];
    if (flags & Flag.running) {
      this[Core.flags] &= ~(Flag.notified | Flag.reading);
      return false;
    }
    const isCurrent = flags & Flag.tracking || this[Core.checkedAt] >= now;
    this[Core.flags] &= ~(Flag.notified | Flag.reading | Flag.outdated);
    this[Core.checkedAt] = now;
    if (flags & (Flag.needsWork | Flag.outdated) || !isCurrent) {
      const version = this[Core.version];
      this[Core.flags] |= Flag.running;
      stack.push(this);
      try {
        const origin = flags & Flag.forced ? undefined : confirmChange(this, now);
        if (origin !== undefined) {
          // The common case makes no reason object.
          if (this[Core.flags] & Flag.stale || !this._isBare()) this._markStaleBy(origin);
          else this._cause = origin;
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
      if (this._observers !== undefined) {
        // A source that was written during the run could not be noticed then.
        this._isStale();
        this._observers._statusChanged();
      }
    }
    if (this[Core.flags] & Flag.volatile && !selfPolling) keepReaderCurrent(this, flags & Flag.reading);
    return true;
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

// When a lazy runs: it turns stale, is asked why, and is refreshed. `node.ts` adds what it holds.
import { cycleError } from "../errors.js";
import { announce, running } from "../graph/delivery.js";
import { blendIn, Core, DerivedNode, Flag, globalVersion, type Link, type Source } from "../graph/internals.js";
import { emit, hasTargets, isHeard, type Observable, type Observers } from "../graph/observers.js";
import { inheritVolatility, keepReaderCurrent, poll } from "../graph/polling.js";
import { confirmChange, findChange, type Traceable } from "../graph/staleness.js";
import type { Policy } from "./policy.js";
import type { Trigger } from "./tags.js";
import type { StaleReason } from "./types.js";

/** A computed with its own refresh, which can be forced to run and asked whether it would. */
export abstract class Refreshable<T> extends DerivedNode<T> implements Observable, Traceable {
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
    if (isHeard(this)) emit(this, "invalidated", { reason });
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

  // A cold chain has this frame on the stack once for each link, so what can be done outside it is.
  override [Core.refresh](selfPolling?: boolean): boolean {
    if (this[Core.flags] & Flag.volatile) this._catchUpWithTime();
    const flags = this[Core.flags];
    this[Core.flags] &= ~(Flag.notified | Flag.reading);
    if (flags & Flag.running) return false;
    if (this._mayHaveChanged(flags)) {
      const version = this[Core.version];
      running.push(this);
      try {
        if (this._mustRun()) this._run();
      } finally {
        this[Core.flags] &= ~(Flag.running | Flag.repeating);
        running.pop();
      }
      this._afterCheck(flags, version !== this[Core.version]);
    }
    if (this[Core.flags] & Flag.volatile && !selfPolling) keepReaderCurrent(this, flags & Flag.reading);
    return true;
  }

  _catchUpWithTime(): void {
    poll();
    const isDirectRead = this[Core.flags] & Flag.reading && !this[Core.activeLink];
    // A subscribed reader never reruns a value that arrived expired, since that would be a loop.
    const isLaterRead = !this[Core.targets] && !this._has(Flag.unread) && this[Core.checkedAt] !== globalVersion();
    if (isDirectRead || isLaterRead) this._renewIfSpent();
    this[Core.flags] &= ~Flag.unread;
  }

  _mayHaveChanged(flags: number): unknown {
    const checkedAt = this[Core.checkedAt];
    const isWatchedAndQuiet = (flags & (Flag.tracking | Flag.outdated)) === Flag.tracking;
    this[Core.checkedAt] = globalVersion();
    this[Core.flags] &= ~Flag.outdated;
    return flags & Flag.needsWork || !(isWatchedAndQuiet || checkedAt === this[Core.checkedAt]);
  }

  _afterCheck(flagsBefore: number, hasChanged: boolean): void {
    inheritVolatility(this);
    if (hasChanged && flagsBefore & Flag.repeating) {
      if (!(flagsBefore & Flag.reading)) this[Core.flags] |= Flag.unread;
      // Whatever is unwatched above a spent value looks again at the next poll, and not within this read.
      if (this[Core.targets] || !(flagsBefore & Flag.spent)) announce(this);
    }
    if (this._observers) {
      // A source that was written during the run could not be noticed then.
      this._isStale();
      this._observers._statusChanged();
    }
  }

  /** Refreshes the sources to see whether one really differs. If none does, the lazy is no longer stale. */
  _mustRun(): number {
    this[Core.flags] |= Flag.running;
    const origin = this[Core.flags] & Flag.forced ? undefined : confirmChange(this);
    if (origin) {
      // The common case makes no reason object.
      if (this[Core.flags] & Flag.stale || this._policy || isHeard(this)) this._markStaleBy(origin);
      else this._cause = origin;
      this[Core.flags] |= Flag.forced;
    }
    if (!(this[Core.flags] & (Flag.forced | Flag.spent))) this._clearStale();
    return this[Core.flags] & Flag.forced;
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

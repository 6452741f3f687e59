// An async lazy's driver. `phases.ts` has its states and transitions; each method here is an event that takes a step.
import {
  acceptSources,
  type Cause,
  emit,
  fire,
  hasInputChanged,
  hasTargets,
  isStatusWatched,
  later,
  markCurrent,
  mustRun,
  readDepth,
  reasonOf,
  restoreStale,
  reviewUse,
  rewire,
  soon,
  sourcesOf,
  standInsFor,
  statusChanged,
  Upstream,
  write,
} from "../graph/index.js";
import { findInvalidated, moment, nextMoment } from "../lazy/moments.js";
import { type Arrival, type LazyDriver, type LazyNode, Origin } from "../lazy/node.js";
import { type Clock, systemClock } from "../time/clock.js";
import type { Attempt } from "./attempt.js";
import { Callers } from "./callers.js";
import { Flight, type FlightHost } from "./flight.js";
import { type Overlay, setHook } from "./overlay.js";
import { Pacing } from "./pacing.js";
import { NEXT_PHASE, Phase, Step } from "./phases.js";
import { planRetries, type RetryPlan } from "./retry.js";
import { Sparing } from "./sparing.js";
import type { AsyncLazyOptions, Loader } from "./types.js";
import { WaitingExpiry } from "./waiting-expiry.js";

/** A loader that awaits a loader, and so on, goes on from a microtask at this depth, so the stack cannot overflow. */
const DEEPEST_START = 100;

export const isLoadingOf = (node: LazyNode<unknown>): boolean => (node._driver as Machine<unknown>)._isLoading();

/**
 * While it loads, the node counts as current to the graph, so that a change is heard as a new invalidation. To the
 * user it stays as it was, which `_staleBefore` remembers.
 */
export class Machine<T> implements LazyDriver<T>, FlightHost<T> {
  _phase = Phase.idle;
  /** Set in the phases `loading` and `outdated`. */
  _flight: Flight<T> | undefined;
  _staleBefore: Cause | undefined;
  _updatedAt: number | undefined;
  /** The moment at which the load of the held value began, or the value was given. -1 for a seed. */
  _valueFrom = -1;
  /** The last moment at which it was given a value from outside, took in an invalidation, or was made. */
  _changedAt = moment;
  /** True while a load's outcome is being delivered. */
  _isLanding = false;
  /** Whether a reader or an awaiter has left since the load began. One begun by a plain read has had neither. */
  _wasLeft = false;
  /** The cause that aborted the last load, until a read takes it in. */
  _superseding: Cause | undefined;
  _isPart: boolean | undefined;
  /** The previews over it, if there are any. */
  _overlay: Overlay<T> | undefined;
  /** Told when a signal or computed that the loader read has another value. */
  _onInputChanged: (() => void) | undefined;
  /** Told when the node holds another value, or none. */
  _onReplaced: (() => void) | undefined;
  readonly _callers: Callers<T>;
  readonly _sparing = new Sparing();
  readonly _pacing: Pacing = new Pacing(this);
  readonly _waitingExpiry: WaitingExpiry | undefined;
  readonly _clock: Clock;
  readonly _retryPlan: RetryPlan;

  constructor(
    readonly _face: { name?: string; _shown: T | undefined },
    readonly _node: LazyNode<T>,
    readonly _loader: Loader<T>,
    { clock = systemClock, retry, concurrency, poll }: AsyncLazyOptions<T> = {},
  ) {
    const deadline = _node._policy?._expiry?._deadline;
    this._clock = clock;
    this._retryPlan = planRetries(_node.name, retry);
    this._callers = new Callers(this, concurrency);
    this._waitingExpiry = deadline && poll === false ? new WaitingExpiry(_node, deadline) : undefined;
    _node._driver = this;
    _node._elaborate();
  }

  /** Returns false if this phase has no such step. */
  _step(step: Step): boolean {
    const next = NEXT_PHASE[this._phase]?.[step];
    if (next === undefined) return false;
    const flight = this._flight;
    this._phase = next;
    if (flight && step !== Step.waitOut) {
      this._flight = undefined;
      flight._abort();
      // The next load opens its own gate first, so that a source which both read is never unwatched in between.
      later(() => later(() => flight._inputs._gate._close(true)));
    }
    return true;
  }

  /** A load that is only owed counts too while there is no value: a view must never see "not loading, and no data". */
  _isLoading(): boolean {
    return !!this._flight || (this._phase === Phase.deferred && !this._node._hasValue());
  }

  _isBusy(): boolean {
    return !!this._flight || this._callers._isAnyoneWaiting();
  }

  _isWanted(): boolean {
    return this._callers._awaiters.size > 0 || hasTargets(this._node);
  }

  // A read

  _run(): void {
    if (this._takeInChange()) return;
    const node = this._node;
    const isBlocked = this._overlay?._blocksLoads() && !this._callers._awaiters.size;
    const isTooDeep = readDepth() > DEEPEST_START;
    markCurrent(node);
    if (isBlocked || isTooDeep || !this._pacing._mayStart()) {
      if (isTooDeep) soon(() => this._resume());
      if (this._step(Step.defer)) rewire(node, standInsFor(sourcesOf(node)));
    } else if (this._step(Step.start)) {
      const flight = new Flight(this, this._sparing._isOn);
      this._flight = flight;
      this._wasLeft = false;
      this._sparing._loadBegan(this._clock.peek());
      flight._addAttempt(true);
      this._callers._assignAll(flight);
      this._reviewSoon();
    }
    reviewUse(node);
  }

  /** Starts the load that is owed, if it may start now. */
  _resume(): void {
    if (this._phase !== Phase.deferred) return;
    write(() => {
      this._node._repeat();
      this._node._refresh();
    });
  }

  _keepsSpent(isDirectRead?: unknown): boolean {
    // With `ttl: 0`, `isLoading ? spinner : value` is a new reader after each load.
    return this._isLanding || (!isDirectRead && (!!this._flight || isStatusWatched(this._node, isLoadingOf)));
  }

  // A change

  _turnedStale(): boolean {
    // A load is superseded only if an input really differs, which is known when the batch ends.
    if (this._flight) later(() => this._verify());
    return !!this._flight;
  }

  _verify(): void {
    const { _node: node, _flight: flight } = this;
    if (!flight) return;
    if (mustRun(node) && this._flight === flight && !this._takeInChange()) {
      this._superseding = node._staleCause();
      this._restartLater();
    }
    flight._isSelfOutdated = false;
    if (!this._flight) statusChanged(node);
  }

  /** The node has to run. Ends what that outdates, and returns true if instead a spared load goes on. */
  _takeInChange(): boolean {
    const { _node: node, _flight: flight } = this;
    const cause = node._staleCause();
    this._staleBefore ??= cause;
    if (cause) this._changedAt = nextMoment();
    if (cause && (this._overlay || this._onInputChanged) && hasInputChanged(node)) {
      this._overlay?._end();
      this._onInputChanged?.();
    }
    if (this._phase === Phase.deferred) return false;
    // A change that superseded a load is taken in again by the read that starts the next.
    const isCounted = cause && cause === this._superseding;
    this._superseding = undefined;
    if (!isCounted && (cause || node._hasFailed()))
      this._pacing._countChange(flight?._isSelfOutdated ? 3 : +this._isLanding);
    // Trying again after a failure outdates nothing: a caller that retries would otherwise restart itself for ever.
    this._callers._forgetAnswers(!cause && node._hasFailed());
    if (!flight) return false;
    emit(node, "invalidated", { reason: cause && reasonOf(cause) });
    if (this._waitOut(flight)) return true;
    this._sparing._loadSuperseded(this._clock.peek());
    this._step(Step.end);
    return false;
  }

  _waitOut(flight: Flight<T>): boolean {
    const { _node: node } = this;
    if (!flight._upstream || flight._upstream._wasWritten()) return false;
    // A computed shows that it has changed only once it is refreshed.
    acceptSources(node);
    if (flight._upstream._wasWritten()) return false;
    flight._upstream = new Upstream();
    flight._upstream._add(sourcesOf(node));
    flight._goodUntil = Math.min(flight._goodUntil, moment - 1);
    markCurrent(node);
    return this._step(Step.waitOut);
  }

  /** Waits its turn, because an awaiter may be a loader that the same change is about to abort. */
  _restartLater(): void {
    later(() => this._callers._awaiters.size && this._node._refresh());
  }

  // An answer

  _land(flight: Flight<T>, attempt: Attempt, succeeded: boolean, outcome: unknown): void {
    const node = this._node;
    try {
      write(() => {
        let arrival: Arrival<T> | undefined;
        let error = outcome;
        try {
          this._verify();
          if (succeeded && flight._attempts.has(attempt)) arrival = this._examine(flight, attempt, outcome as T);
        } catch (thrown) {
          error = thrown;
        }
        if (!flight._attempts.delete(attempt)) arrival = undefined;
        else this._settle(flight, attempt, arrival, error);
        if (succeeded && !arrival) node._discard(outcome as T);
      });
    } finally {
      this._isLanding = false;
    }
  }

  /** A tag that was invalidated during the load, and that only its value reveals, is an invalidation like any other. */
  _examine(flight: Flight<T>, attempt: Attempt, value: T): Arrival<T> {
    const node = this._node;
    const arrival = node._examine(value, Origin.made);
    const tag = arrival._tags && findInvalidated(arrival._tags, attempt._calledAt);
    if (tag !== undefined) {
      flight._goodUntil = Math.min(flight._goodUntil, attempt._calledAt);
      if (this._phase === Phase.loading) node._invalidate({ kind: "tag", tag });
      this._verify();
    }
    return arrival;
  }

  _settle(flight: Flight<T>, attempt: Attempt, arrival: Arrival<T> | undefined, error: unknown): void {
    const { _node: node, _callers: callers } = this;
    const isOutdated = this._phase === Phase.outdated;
    const isNews = arrival ? attempt._order > flight._heldOrder : !flight._attempts.size && !flight._heldOrder;
    const cause = this._staleBefore;
    this._isLanding = true;
    if (!flight._attempts.size || (arrival && !callers._isIndependent)) this._step(Step.end);
    if (isNews) {
      this._staleBefore = arrival && isOutdated ? cause : undefined;
      if (arrival) {
        flight._heldOrder = attempt._order;
        node._takeValue(arrival);
        this._tookValue(attempt._calledAt, Origin.made);
      } else this._fail(error);
    } else if (arrival) node._discard(arrival._value);
    callers._answer(flight, attempt, !!arrival, arrival ? (isNews ? node._held : arrival._value) : error, isNews);
    if (!this._flight) {
      if (!isOutdated) this._sparing._end();
      else this._followUp(!node._hasFailed());
    }
    node._publish();
  }

  _fail(error: unknown): void {
    const expiry = this._node._policy?._expiry;
    this._node._takeError(error);
    this._callers._failed();
    expiry?._deadline._moveTo(this._clock.peek() + expiry._lifetime);
  }

  /** After a spared load that waited something out. If it failed, only a later caller is reason for another. */
  _followUp(succeeded: boolean): void {
    this._pacing._pause();
    if (succeeded ? this._isWanted() : this._callers._awaiters.size) {
      markCurrent(this._node);
      this._wasLeft = false;
      this._step(Step.defer);
    } else if (succeeded) restoreStale(this._node, this._staleBefore);
  }

  /** The node holds a new value, however it came. `from` is the moment up to which the value knows of everything. */
  _tookValue(from: number, origin: Origin): void {
    const isFirst = this._updatedAt === undefined;
    this._updatedAt = this._clock.peek();
    this._valueFrom = from;
    this._callers._recovered();
    this._onReplaced?.();
    this._overlay?._tookValue(origin);
    this._show(isFirst);
  }

  /** Lets readers see the held value, with the previews over it. */
  _show(isNews?: boolean): void {
    const shown = this._overlay ? this._overlay._shown : this._node._held;
    if (isNews || !Object.is(shown, this._face._shown)) this._node._moveVersion();
    this._face._shown = shown;
  }

  // `set`, `override` and `reset`

  _replace(change: () => void, origin?: Origin): void {
    const callers = this._callers;
    if (origin && this._phase === Phase.closed) return;
    if (origin === Origin.set) setHook._beforeSet?.(this);
    else this._overlay?._end();
    change();
    callers._forgetAnswers();
    // A lazy that is set never turns stale, so nothing else would wake a loader that has awaited its old value.
    if (callers._relay) fire(callers._relay);
    this._staleBefore = undefined;
    this._changedAt = nextMoment();
    if (origin) {
      this._tookValue(moment, origin);
      for (const awaiter of callers._awaiters) awaiter._answer(true, this._node._held);
    } else {
      this._face._shown = this._updatedAt = undefined;
      this._onReplaced?.();
      this._restartLater();
    }
    this._sparing._end();
    this._step(Step.end);
  }

  // Readers that come and go

  _targetComing(): void {
    this._waitingExpiry?._poll();
  }

  _targetLeft(isReader: boolean): void {
    if (this._waitingExpiry) soon(() => this._waitingExpiry?._poll());
    this._wasLeft ||= isReader;
    this._reviewSoon();
  }

  /** Waits a microtask, so that leaving and returning in one tick aborts nothing. */
  _reviewSoon(): void {
    if (this._flight || this._phase === Phase.deferred) soon(() => this._review());
  }

  _review(): void {
    const node = this._node;
    if (this._isWanted() || isStatusWatched(node, isLoadingOf)) return;
    if (!this._wasLeft) this._flight?._inputs._setWeak(true);
    else {
      write(() => {
        this._verify();
        if (!this._flight && this._phase !== Phase.deferred) return;
        // Back to how it was before the load.
        if (this._staleBefore || node._state() === "empty") restoreStale(node, this._staleBefore);
        this._step(Step.end);
        node._publish();
      });
    }
  }
}

// When an async lazy loads. Each method here turns something that happened into an event for `step` in `phase.ts`.
// `load.ts` adds what becomes of the values.
import { closedError, soon } from "../errors.js";
import {
  type Cause,
  countReaders,
  enqueue,
  handleOf,
  isNeeded,
  isWakingEffects,
  NodeControls,
  Queue,
  readDepth,
  reasonOf,
  write,
} from "../graph/index.js";
import type { LazyNode, LazyRunner } from "../lazy/node.js";
import type { LazyState } from "../lazy/types.js";
import { moment, nextMoment } from "../moments.js";
import { untracked } from "../peer.js";
import { failure, type Outcome } from "../promises.js";
import { homeContext, isContextChosen, runIn } from "../scope/caller.js";
import { type Context, captureContext, hasContexts } from "../scope/context.js";
import { emit, reviewUse } from "../status/observers.js";
import { isStatusWatched, statusChanged } from "../status/status.js";
import type { Attempt } from "./attempt.js";
import { Callers, type CallersHost } from "./callers.js";
import { Confirmed } from "./confirmed.js";
import { Dependents } from "./dependents.js";
import type { HasInputs, Inputs } from "./inputs.js";
import { type ChangeOrigin, LoopGuard } from "./loop-guard.js";
import { type Command, IDLE, type LoadEvent, type Phase, step } from "./phase.js";
import { type Overlay, SEEDED } from "./resource.js";
import { Run, type RunHost } from "./run.js";
import type { LoadSettings } from "./settings.js";
import { currentJob, StarvationGuard } from "./starvation-guard.js";
import type { Loader } from "./types.js";
import { WaitingExpiry } from "./waiting-expiry.js";
import { putOffLoads } from "./without-loading.js";

/** A loader that awaits a loader, and so on, goes on from a microtask at this depth, so the stack cannot overflow. */
const DEEPEST_START = 100;

/** What the machine needs from the object that the user holds. */
export interface MachineHandle {
  readonly _isHidden: boolean;
  _isLoading(): boolean;
  /** An input of the loader has another value. */
  _onInputChanged?(): void;
}

export const isLoadingOf = (node: LazyNode<unknown>): boolean => (handleOf(node) as MachineHandle)._isLoading();

/**
 * While it loads, the node counts as current to the graph, so that a change is heard as a new invalidation. To the
 * user it stays as it was, which `_staleBefore` remembers.
 */
export abstract class Machine<T> extends NodeControls<T> implements LazyRunner, RunHost<T>, CallersHost<T>, HasInputs {
  declare readonly _node: LazyNode<T>;
  _phase: Phase<Run<T>> = IDLE;
  readonly _confirmed = new Confirmed<T>();
  _overlay: Overlay<T> | undefined = undefined;
  /** Why it was stale when loading began. */
  _staleBefore: Cause | undefined = undefined;
  /** The last moment at which it was given a value from outside, took in an invalidation, or was made. */
  _changedAt = moment;
  /** Where a load runs that an effect starts. Closing lets go of it. */
  _home = homeContext();
  /** The inputs of the latest load, finished or not. */
  _inputs: Inputs | undefined = undefined;
  /** How many loaders, each awaiting the next, lay upstream of the latest load. */
  _depth = 0;
  _hasEverStarted = false;
  /** True while a load's outcome is being delivered, the effects that it wakes included. */
  _isDelivering = false;
  /** Whether a reader or an awaiter has left since the load began. One begun by a plain read has had neither. */
  _wasLeft = false;
  /** The cause that superseded the last load, until a read takes it in. */
  _supersededBy: Cause | undefined = undefined;
  // Most lazies load once, for a plain read, and never need these.
  _callers: Callers<T> | undefined = undefined;
  _dependents: Dependents | undefined = undefined;
  _starvationGuard: StarvationGuard | undefined = undefined;
  _loopGuard: LoopGuard | undefined = undefined;
  readonly _waitingExpiry: WaitingExpiry | undefined;

  constructor(
    node: LazyNode<T>,
    readonly _handle: MachineHandle,
    readonly _loader: Loader<T>,
    readonly _settings: LoadSettings,
    polls: boolean | undefined,
  ) {
    super(node);
    const deadline = node._policy?._expiry?._deadline;
    this._waitingExpiry = deadline && polls === false ? new WaitingExpiry(node, deadline) : undefined;
    node._runner = this;
    node._needResultProcessing();
  }

  abstract _settle(run: Run<T>, attempt: Attempt<T>, outcome: Outcome<T>): void;
  abstract _showPartial(by: object, partial: { _value: T } | undefined): void;
  abstract _removeOverlay(): void;
  abstract _reset(): void;

  /** Returns false if the event means nothing in this phase. */
  _dispatch(event: LoadEvent<Run<T>>): boolean {
    const run = this._currentRun();
    const transition = step(this._phase, event);
    if (!transition) return false;
    this._phase = transition._next;
    for (const command of transition._commands) this._execute(command, run);
    return true;
  }

  _execute(command: Command, run: Run<T> | undefined): void {
    switch (command) {
      case "endRun":
        run?._end();
        break;
      case "restartForCallers":
        // Later, because an awaiter may be a loader that the same change is about to abort.
        if (this._hasAwaiters()) enqueue(Queue.restart, () => this._hasAwaiters() && this._node._refresh());
        break;
      case "pause":
        this._getLoopGuard()._pause();
        break;
      case "restoreStale":
        if (this._staleBefore || this._state() === "empty") this._restoreStale(this._staleBefore);
        break;
      case "rejectCallers":
        this._callers?._answerAll(failure(closedError(this._node.name)));
    }
  }

  // Questions

  get _isHidden(): boolean {
    return this._handle._isHidden;
  }

  _currentRun(): Run<T> | undefined {
    return this._phase._is === "running" ? this._phase._run : undefined;
  }

  _state(): LazyState {
    const confirmed = this._confirmed;
    if (!confirmed._hasValue() && !confirmed._failure) return "empty";
    return this._firstCause() ? "stale" : confirmed._failure ? "failed" : "fresh";
  }

  _firstCause(): Cause | undefined {
    return this._staleBefore ?? this._node._staleCause() ?? this._overlay?._staleCause();
  }

  /** A load that is only due counts too while there is no value: a view must never see "not loading, and no data". */
  _isLoading(): boolean {
    return this._phase._is === "running" || (this._phase._is === "waiting" && !this._confirmed._hasValue());
  }

  _isBusy(): boolean {
    return this._handle._isLoading() || !!this._callers?._isAnyoneWaiting();
  }

  _hasAwaiters(): boolean {
    return !!this._callers?._awaiters.size;
  }

  _isWanted(): boolean {
    return this._hasAwaiters() || isNeeded(this._node);
  }

  _knownInputs(): Inputs | undefined {
    return this._phase._is === "waiting" ? undefined : this._inputs;
  }

  _previous(): T | undefined {
    return this._confirmed._held;
  }

  _getCallers(): Callers<T> {
    this._callers ??= new Callers(this);
    return this._callers;
  }

  /** Lets go of the callers' bookkeeping if none of it is in use. */
  _releaseCallers(): void {
    if (!this._callers?._promise && !this._callers?._isAnyoneWaiting()) this._callers = undefined;
  }

  _getDependents(): Dependents {
    this._dependents ??= new Dependents(this._node);
    return this._dependents;
  }

  _getLoopGuard(): LoopGuard {
    this._loopGuard ??= new LoopGuard(this);
    return this._loopGuard;
  }

  // A read

  _run(): void {
    if (this._takeInChange()) return;
    this._markCurrent();
    if (this._phase._is === "closed") return;
    const context = this._contextForLoad();
    const isTooDeep = readDepth() > DEEPEST_START;
    const isPutOff = !this._hasAwaiters() && (putOffLoads?.add(this) ?? this._overlay?._putsOffLoads());
    if (isPutOff || isTooDeep || (this._hasEverStarted && !this._getLoopGuard()._mayStart())) {
      if (isTooDeep) soon(() => this._resume());
      if (this._dispatch({ _is: "postpone", _context: context })) this._ignorePendingChanges();
    } else this._start(new Run(this, context, !!this._starvationGuard?._isOn));
    reviewUse(this._node);
  }

  _start(run: Run<T>): void {
    if (!this._dispatch({ _is: "start", _run: run })) return;
    this._hasEverStarted = true;
    this._wasLeft = false;
    this._inputs = run._inputs;
    // A seed is taken to be for the inputs of the first load.
    if (this._confirmed._readAt === SEEDED) this._confirmed._inputs ??= run._inputs;
    run._start();
    this._callers?._assignAll(run);
    this._reviewSoon();
  }

  /** A load runs as whoever asked for it, and never as whoever invalidated it. */
  _contextForLoad(): Context | undefined {
    if (!hasContexts) return undefined;
    const asker = this._callers?._firstContext() ?? (this._phase._is === "waiting" ? this._phase._context : undefined);
    if (asker) return asker;
    const isForEffect = !isContextChosen() && (isWakingEffects() || countReaders(this._node, 1) > 0);
    return isForEffect ? this._home : captureContext();
  }

  /** Starts the load that is due, if it may start now. */
  _resume(): void {
    if (this._phase._is !== "waiting") return;
    write(() => {
      this._node._repeat();
      this._node._refresh();
    });
  }

  /** The next read starts the load that was put off, unless someone wants it now. */
  _giveUpWaiting(): void {
    if (this._phase._is !== "waiting") return;
    if (this._isWanted()) soon(() => this._resume());
    else write(() => this._dispatch({ _is: "abandon" }) && this._node._publish());
  }

  _mayRenew(isDirectRead: boolean): boolean {
    if (this._isDelivering) return false;
    // A spinner that shows `isLoading` subscribes to the value again after each load. Reloading then would loop.
    return isDirectRead || !(this._currentRun() || isStatusWatched(this._node, isLoadingOf));
  }

  // A change

  _onStale(): boolean {
    const isRunning = this._phase._is === "running";
    // A load is superseded only if an input really differs, which is known when the batch ends.
    if (isRunning) enqueue(Queue.verify, () => this._verify());
    return isRunning;
  }

  _verify(): void {
    const run = this._currentRun();
    if (!run) return;
    this._node._poll();
    // Checking the sources may start their loads, and those are for this load's request.
    if (this._node._isStale()) runIn(run._context, () => this._supersedeIfChanged(run));
    run._isSelfOutdated = false;
    if (!this._currentRun()) statusChanged(this._node);
  }

  _supersedeIfChanged(run: Run<T>): void {
    if (this._mustRun() && this._currentRun() === run && !this._takeInChange()) {
      this._supersededBy = this._node._staleCause();
    }
  }

  /** The node has to run. Ends what that outdates, and returns true if instead the running load goes on. */
  _takeInChange(): boolean {
    const cause = this._node._staleCause();
    this._staleBefore ??= cause;
    if (cause) {
      this._changedAt = nextMoment();
      this._checkInputs();
    }
    if (this._phase._is === "waiting") return false;
    const run = this._currentRun();
    const hasFailed = !!this._confirmed._failure;
    // A change that superseded a load is taken in again by the read that starts the next.
    if (cause ? cause !== this._supersededBy : hasFailed) this._getLoopGuard()._countChange(this._originOfChange(run));
    this._supersededBy = undefined;
    // Trying again after a failure outdates nothing: a caller that retries would otherwise restart itself for ever.
    this._forgetAnswers(!cause && hasFailed);
    if (!run) return false;

    emit(this._node, "invalidated", { reason: cause && reasonOf(cause) });
    if (run._outlastChange(() => this._acceptSources())) {
      this._markCurrent();
      return this._dispatch({ _is: "outdate" });
    }
    // Fifty writes in one loop say nothing of how fast the server is.
    if (run._beganInJob !== currentJob()) {
      this._starvationGuard ??= new StarvationGuard(run._beganOnClock);
      this._starvationGuard._countSuperseded(this._settings._clock.peek());
    }
    this._dispatch({ _is: "supersede" });
    return false;
  }

  _originOfChange(run: Run<T> | undefined): ChangeOrigin {
    return run?._isSelfOutdated ? "own loader" : this._isDelivering ? "own value" : "outside";
  }

  /** Previews and later pages belong to the inputs that they were made for. */
  _checkInputs(): void {
    if (!(this._overlay ?? this._handle._onInputChanged) || !untracked(() => this._inputs?._differ())) return;
    this._inputs = undefined;
    this._removeOverlay();
    this._handle._onInputChanged?.();
  }

  _forgetAnswers(isRetry: boolean): void {
    if (this._callers) this._callers._promise = undefined;
    this._dependents?._onLoadDue(isRetry);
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
    if (this._phase._is === "running" || this._phase._is === "waiting") soon(() => this._abandonIfUnwanted());
  }

  _abandonIfUnwanted(): void {
    if (this._isWanted() || isStatusWatched(this._node, isLoadingOf)) return;
    if (!this._wasLeft) this._currentRun()?._tracker._setWeak(true);
    else {
      write(() => {
        this._verify();
        if (this._dispatch({ _is: "abandon" })) this._node._publish();
      });
    }
  }
}

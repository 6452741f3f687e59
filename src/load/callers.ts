import { closedError } from "../errors.js";
import { currentReader } from "../graph/index.js";
import { holdsResource, type LazyNode } from "../lazy/node.js";
import { failure, type Outcome } from "../promises.js";
import { callerContext, isContextChosen } from "../scope/caller.js";
import type { Context } from "../scope/context.js";
import { reviewUse } from "../status/observers.js";
import { afterTurn } from "../time/wait.js";
import type { Attempt } from "./attempt.js";
import { Awaiter, answerRequest, type ValueRequest } from "./awaiter.js";
import type { Confirmed } from "./confirmed.js";
import type { Dependents } from "./dependents.js";
import type { Phase } from "./phase.js";
import type { Run } from "./run.js";
import type { LoadSettings } from "./settings.js";
import { createAnswer, loaderOnStack } from "./tracked-promise.js";

/** What the callers need from the machine. */
export interface CallersHost<T> {
  readonly _node: LazyNode<T>;
  readonly _settings: LoadSettings;
  readonly _phase: Phase<Run<T>>;
  readonly _confirmed: Confirmed<T>;
  readonly _isDelivering: boolean;
  readonly _depth: number;
  _dependents: Dependents | undefined;
  _getDependents(): Dependents;
  _isStaleOnArrival(): boolean;
  _resume(): void;
  _targetLeft(isReader: boolean): void;
}

/** Those who call `get()` or read `promise`, and how they are answered. */
export class Callers<T> {
  readonly _awaiters = new Set<Awaiter<T>>();
  _promise: Promise<T> | undefined = undefined;
  /** The context of the call that is reading right now. */
  _askingIn: Context | undefined = undefined;
  /** How many were given the value a moment ago, and may not have resumed yet. */
  _resuming = 0;

  constructor(readonly _host: CallersHost<T>) {}

  _isAnyoneWaiting(): boolean {
    return this._awaiters.size + this._resuming > 0;
  }

  /** The context of whoever has waited longest. */
  _firstContext(): Context | undefined {
    for (const { _context: context } of this._awaiters) if (context) return context;
    return this._askingIn;
  }

  _get(resolve: (value: T) => void, reject: (error: unknown) => void, signal: AbortSignal | undefined): void {
    const host = this._host;
    const reader = currentReader();
    const loader = loaderOnStack._call as Attempt<unknown> | undefined;
    const isTracked = !!loader && reader === loader._node;
    // An effect that shows `error` and calls `get()` is woken by the failure, and must not try again for that.
    const context = this._read(!(reader && host._isDelivering));
    if (isTracked) loader._host._onAwaited(host._depth, Infinity);
    this._await(
      { _resolve: resolve, _reject: reject, _signal: signal, _loader: loader, _isTracked: isTracked },
      context,
    );
  }

  _readPromise(): void {
    const context = this._read(false);
    this._promise ??= createAnswer(
      (resolve, reject) => this._await({ _resolve: resolve, _reject: reject }, context),
      true,
    );
  }

  /** Starts a load if one is due, and makes the reader depend on its answer. Returns the caller's context. */
  _read(retriesFailure: boolean): Context | undefined {
    const host = this._host;
    const node = host._node;
    const reader = currentReader();
    // A reader that is no loader may be an effect, or be read by one. The machine chooses the context then.
    const context = !reader || isContextChosen() ? callerContext() : undefined;
    const refresh = (): void => {
      if (!reader) this._renew();
      if (retriesFailure && host._confirmed._failure) {
        // A failed lazy that is also stale may turn out to have equal inputs, and has to load again all the same.
        node._refresh();
        if (host._phase._is === "idle") node._repeat();
      }
      node._refresh();
    };
    node._throwIfRunning();
    this._askingIn = context;
    try {
      if (reader) host._getDependents()._getRelay()._read(refresh);
      else refresh();
    } finally {
      this._askingIn = undefined;
    }
    if (reader && host._phase._is !== "idle") this._noteRetrying(reader);
    return context;
  }

  _noteRetrying(reader: object): void {
    const retrying = this._host._dependents?._retrying;
    const phase = ((reader as LazyNode<T>)._runner as CallersHost<T> | undefined)?._phase;
    // Under "race", one attempt may wait for the recovery while another has caught the failure, and goes on to win.
    if (phase?._is === "running" && phase._run._attempts.size > 1) retrying?.delete(reader);
    else retrying?.add(reader);
  }

  /**
   * Loads a value that was stale on arrival again, for a caller that nothing tracks. That may be a loader after an
   * `await`. If it outdated the readers, a loader that awaits a `ttl: 0` token twice would restart itself for ever.
   */
  _renew(): void {
    const host = this._host;
    const dependents = host._dependents;
    if (host._isStaleOnArrival() && dependents?._relay?._source._isWatched()) {
      host._node._refresh();
      dependents._isRenewing = host._phase._is === "idle" && host._isStaleOnArrival();
      dependents._wasRenewed ||= dependents._isRenewing;
    }
    if (host._isStaleOnArrival()) host._node._repeat();
  }

  _await(request: ValueRequest<T>, context: Context | undefined): void {
    const host = this._host;
    const { _phase: phase, _confirmed: confirmed } = host;
    const isAnswered =
      phase._is === "idle" || (phase._is === "running" && !phase._isOutdated && phase._run._hasDelivered);
    if (phase._is === "closed") request._reject(closedError(host._node.name));
    else if (!isAnswered) {
      const awaiter = new Awaiter(request, context, this._awaiters, (left) => this._onLeave(left));
      if (phase._is === "running") {
        phase._run._tracker._setWeak(false);
        if (!phase._isOutdated) this._assign(phase._run, awaiter);
      }
      host._resume();
    } else if (confirmed._failure) answerRequest(request, failure(confirmed._failure._error), confirmed._failure);
    else {
      request._resolve(confirmed._held);
      this._keepWhileResuming();
    }
  }

  _assign(run: Run<T>, awaiter: Awaiter<T>): void {
    if (!this._host._settings._concurrency._runsForEachCaller) return;
    const [first] = run._attempts;
    awaiter._attempt = first && !first._isClaimed ? first : run._addAttempt(awaiter._context ?? run._context);
    awaiter._attempt._isClaimed = true;
  }

  _assignAll(run: Run<T>): void {
    for (const awaiter of this._awaiters) this._assign(run, awaiter);
  }

  _onLeave({ _attempt: own }: Awaiter<T>): void {
    const { _phase: phase, _settings: settings } = this._host;
    const run = phase._is === "running" && settings._concurrency._answersSeparately ? phase._run : undefined;
    if (own && run?._attempts.has(own) && run._attempts.size > 1) run._abort([own]);
    this._host._targetLeft(true);
  }

  /** Answers those whom the outcome of `settled` is for. It `isHeld` if the lazy has taken it. */
  _answer(run: Run<T>, settled: Attempt<T>, outcome: Outcome<T>, isHeld: boolean): void {
    const host = this._host;
    for (const awaiter of this._awaiters) {
      const isTheirs = host._settings._concurrency._answersSeparately ? awaiter._attempt === settled : isHeld;
      if (!isTheirs || awaiter._askedAt > run._goodUntil) continue;
      const { _loader: loader, _isTracked: isTracked } = awaiter._request;
      if (loader && isTracked) loader._host._onAwaited(run._depth, run._goodUntil);
      awaiter._answer(outcome, host._confirmed._failure);
      this._keepWhileResuming();
      // Under "independent", a loader may see its own attempt fail while the lazy gets a value from another.
      if (!outcome._ok) host._getDependents()._retrying ??= new Set();
    }
  }

  _answerAll(outcome: Outcome<T>): void {
    for (const awaiter of this._awaiters) awaiter._answer(outcome);
    if (outcome._ok) this._keepWhileResuming();
  }

  /** The loaders that are waiting for a value, and so have no old one. */
  _waitingReaders(): object[] {
    return [...this._awaiters].flatMap(({ _request: request }) => (request._isTracked && request._loader?._node) || []);
  }

  /** Eviction must not dispose the value before the caller has it, through however many `async` functions that is. */
  _keepWhileResuming(): void {
    const node = this._host._node;
    if (!holdsResource(node) || !node._observers?._membership) return;
    this._resuming++;
    afterTurn(() => {
      this._resuming--;
      reviewUse(node);
    });
  }
}

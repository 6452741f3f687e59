import { checkOptions, checkType, rejectArgument } from "../arguments.js";
import { closedError } from "../errors.js";
import {
  createRelay,
  fireRelay,
  isSpent,
  moveRelay,
  type Port,
  type Reader,
  readRelay,
  renewSpent,
  soon,
} from "../graph/index.js";
import type { LazyNode } from "../lazy/node.js";
import type { Attempt } from "./attempt.js";
import { Awaiter, ignorable } from "./awaiters.js";
import type { Flight } from "./flight.js";
import { Phase } from "./phases.js";
import type { Concurrency, GetOptions } from "./types.js";

const CONCURRENCIES = ["shared", "race", "independent"];

/** What the callers need from the machine. */
interface CallersHost<T> {
  readonly _node: LazyNode<T>;
  readonly _phase: Phase;
  readonly _flight: Flight<T> | undefined;
  readonly _isLanding: boolean;
  _resume(): void;
  _targetLeft(isReader: boolean): void;
}

/** The load that a reader is running, if it is an async lazy. */
const flightOf = (reader: Reader | undefined): Flight<unknown> | undefined =>
  ((reader as LazyNode<unknown> | undefined)?._driver as CallersHost<unknown> | undefined)?._flight;

/** Those who call `get()` or read `promise`: what they depend on, and how they are answered. */
export class Callers<T> {
  readonly _awaiters = new Set<Awaiter<T>>();
  readonly _isIndependent: boolean;
  _promise: Promise<T> | undefined;
  _relay: Port | undefined;
  /** Set from a failure until it is outdated. It has the readers that have asked again, and wait for the recovery. */
  _retrying: Set<Reader> | undefined;
  /** How many were given the value a moment ago, and may not have resumed yet. */
  _resuming = 0;
  /** Whether the load about to start is a renewal, and whether some readers still have an answer from before one. */
  _isRenewing = false;
  _wasRenewed = false;

  constructor(
    readonly _host: CallersHost<T>,
    readonly _concurrency: Concurrency = "shared",
  ) {
    if (!CONCURRENCIES.includes(_concurrency)) {
      rejectArgument(_host._node.name, "concurrency", _concurrency, `one of ${CONCURRENCIES.join(", ")}`);
    }
    this._isIndependent = _concurrency === "independent";
  }

  _isAnyoneWaiting(): boolean {
    return this._awaiters.size + this._resuming > 0;
  }

  /** `beforeRead` runs once the arguments are known to be good. */
  _get(options: GetOptions | undefined, beforeRead: () => void): Promise<T> {
    return ignorable((resolve, reject) => {
      const host = this._host;
      const node = host._node;
      checkOptions(node.name, options, { signal: "object" });
      const signal = options?.signal;
      if (signal) checkType(node.name, "signal", signal.addEventListener, "function");
      if (signal?.aborted) throw signal.reason;
      beforeRead();
      // An effect that shows `error` and calls `get()` is woken by the failure, and must not try again for that.
      const reader = this._read((isTracked) => node._hasFailed() && !(isTracked && host._isLanding));
      // A loader that waits here stops waiting when its own load is aborted.
      const caller = flightOf(reader);
      this._await(resolve, reject, [signal, caller?._active?._controller.signal], caller);
    });
  }

  _getPromise(): void {
    this._read();
    this._promise ??= ignorable((resolve, reject) => this._await(resolve, reject, []));
  }

  _getRelay(): Port {
    this._relay ??= createRelay(this._host._node);
    return this._relay;
  }

  _read(triesAgain?: (isTracked: boolean) => boolean): Reader | undefined {
    const host = this._host;
    const node = host._node;
    const reader = readRelay(this._getRelay(), (running) => {
      if (!running) this._renew();
      if (!triesAgain?.(!!running)) return;
      // A failed lazy that is also stale may turn out to have equal inputs, and has to load again all the same.
      node._refresh();
      if (host._phase === Phase.idle) node._repeat();
    });
    // Under "race", one attempt may wait for the recovery while another has caught the failure, and goes on to win.
    if (reader && host._phase !== Phase.idle) {
      this._retrying?.[(flightOf(reader)?._attempts.size ?? 0) > 1 ? "delete" : "add"](reader);
    }
    return reader;
  }

  /**
   * Loads a spent value again, for a caller that nothing tracks. That may be a loader after an `await`. If it outdated
   * the loaders that follow this value, one that awaits a `ttl: 0` token twice would restart itself for ever.
   */
  _renew(): void {
    const node = this._host._node;
    if (isSpent(node) && this._relay?._isWatched()) {
      node._refresh();
      this._isRenewing = this._host._phase === Phase.idle && isSpent(node);
      this._wasRenewed ||= this._isRenewing;
    }
    renewSpent(node);
  }

  _await(
    resolve: (value: T) => void,
    reject: (error: unknown) => void,
    signals: (AbortSignal | undefined)[],
    caller?: Flight<unknown>,
  ): void {
    const host = this._host;
    const { _node: node, _phase: phase, _flight: flight } = host;
    if (phase === Phase.closed) reject(closedError(node.name));
    else if (phase !== Phase.idle && !(phase === Phase.loading && flight?._heldOrder)) {
      const awaiter: Awaiter<T> = new Awaiter(resolve, reject, this._awaiters, signals, () => this._leave(awaiter));
      awaiter._caller = caller;
      flight?._inputs._setWeak(false);
      if (phase === Phase.loading) this._assign(flight as Flight<T>, awaiter);
      host._resume();
    } else if (node._hasFailed()) reject(node._error);
    else {
      resolve(node._held);
      this._keepWhileResuming();
    }
  }

  _assign(flight: Flight<T>, awaiter: Awaiter<T>): void {
    if (this._concurrency === "shared") return;
    const [first] = flight._attempts;
    const attempt = first && !first._isClaimed ? first : flight._addAttempt();
    attempt._isClaimed = true;
    awaiter._attempt = attempt;
  }

  _assignAll(flight: Flight<T>): void {
    for (const awaiter of this._awaiters) this._assign(flight, awaiter);
  }

  _leave(awaiter: Awaiter<T>): void {
    const flight = this._host._flight;
    const attempt = awaiter._attempt as Attempt;
    if (this._isIndependent && flight?._attempts.has(attempt) && flight._attempts.size > 1) flight._abort([attempt]);
    this._host._targetLeft(true);
  }

  /** Answers those whom the outcome of `attempt` is for. It `isNews` if the lazy now holds it. */
  _answer(flight: Flight<T>, attempt: Attempt, succeeded: boolean, outcome: unknown, isNews: boolean): void {
    for (const awaiter of this._awaiters) {
      const isTheirs = this._isIndependent ? awaiter._attempt === attempt : isNews;
      if (!isTheirs || awaiter._askedAt > flight._goodUntil) continue;
      // A tag that only this value revealed outdates the caller's load from back then, and not from when it hears of it.
      if (awaiter._caller) awaiter._caller._goodUntil = Math.min(awaiter._caller._goodUntil, flight._goodUntil);
      awaiter._answer(succeeded, outcome);
      this._keepWhileResuming();
      // Under "independent", a loader may see its own attempt fail while the lazy gets a value from another.
      if (!succeeded) this._retrying ??= new Set();
    }
    if (flight._heldOrder) this._recovered();
  }

  /** Eviction must not dispose the value before `await get()` resumes, nor before `return get()` in an async function has. */
  _keepWhileResuming(): void {
    const { _policy: policy, _observers: observers } = this._host._node;
    if (!policy?._options.dispose || !observers?._owner) return;
    this._resuming++;
    soon(() => {
      this._resuming--;
      observers._owner?._review();
    }, 5);
  }

  /** A new load is due, or a value was put in. Unless that `isRetry`, whoever has an earlier answer turns stale. */
  _forgetAnswers(isRetry?: boolean): void {
    this._promise = undefined;
    if (isRetry) this._retrying?.clear();
    else if (!this._isRenewing) {
      this._retrying = undefined;
      this._wasRenewed = false;
      if (this._relay) moveRelay(this._relay);
    }
    this._isRenewing = false;
  }

  _failed(): void {
    this._retrying = new Set();
  }

  /** Whoever saw the failure turns stale, except a loader that is waiting for this very value. */
  _recovered(): void {
    // A value that lasts would make an answer from before the renewal pass for fresh.
    const endsRenewals = this._wasRenewed && !isSpent(this._host._node);
    if (this._relay && (this._retrying || endsRenewals)) fireRelay(this._relay, this._retrying);
    if (endsRenewals) this._wasRenewed = false;
    this._retrying = undefined;
  }
}

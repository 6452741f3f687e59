import { checkOptions, checkType, rejectArgument } from "../../arguments.js";
import { attempt } from "../../errors.js";
import { later, write } from "../../graph/delivery.js";
import { extend, keepSources } from "../../graph/extend.js";
import { blendIn, Core, Edge, Flag, type Link, untracked } from "../../graph/internals.js";
import { emit, hasTargets, observersOf } from "../../graph/observers.js";
import { ask } from "../../graph/status.js";
import type { Clock } from "../../time/clock.js";
import { errors, LazyNode } from "../node.js";
import { SHARED_OPTIONS } from "../policy.js";
import type { LazyState, StaleReason } from "../types.js";
import { Awaiter, ignorable } from "./awaiter.js";
import { Generation } from "./generation.js";
import { Load, type LoadHost } from "./load.js";
import { planRetries, type RetryPlan } from "./retry.js";
import type { AsyncLazyOptions, Concurrency, GetOptions, Loader } from "./types.js";

const ASYNC_OPTIONS = { ...SHARED_OPTIONS, retry: "", concurrency: "" };
const CONCURRENCIES = ["shared", "race", "independent"];

type AnyNode = Pick<AsyncNode<unknown>, "_promise" | "_observers" | "_notice" | "_tapped"> & { _loads: Set<unknown> };
const isLoading = (node: AnyNode): boolean => node._loads.size > 0;
const errorOf = (node: AnyNode): unknown => errors.get(node);
const promiseOf = (node: AnyNode): unknown => node._promise;

/** True while a lazy that has finished lets go of its sources, which is not a reader leaving them. */
let isLettingGo = false;

/**
 * A lazy whose run only starts a load. While it loads, it counts as current to the graph, so that a change is a new
 * invalidation, and it is subscribed to its sources, so that the change is heard at once.
 */
export class AsyncNode<T> extends LazyNode<T> implements LoadHost<T> {
  readonly _loads = new Set<Load<T>>();
  readonly _awaiters = new Set<Awaiter<T>>();
  readonly _generation: Generation<T> = new Generation(this);
  readonly _clock: Clock | undefined;
  readonly _retryPlan: RetryPlan;
  readonly _concurrency: Concurrency;
  _promise?: Promise<T>;
  /** Why it was stale when loading began. To the user it stays so until a load ends. */
  _staleBefore?: StaleReason;
  /** The load whose code is on the stack. */
  _activeLoad?: Load<T>;
  /** The `_order` of the load in this generation whose value is held, or 0. */
  _cachedOrder = 0;
  _isSubscribed = false;
  _isOnlyChecking = false;

  constructor(
    readonly _loader: Loader<T>,
    options?: AsyncLazyOptions<T>,
  ) {
    super(_loader as () => unknown, options, ASYNC_OPTIONS, "lazyAsync");
    const { clock, retry, concurrency = "shared" } = options ?? {};
    if (!CONCURRENCIES.includes(concurrency)) {
      rejectArgument(this.name, "concurrency", concurrency, `one of ${CONCURRENCIES.join(", ")}`);
    }
    // Its generation depends on it from the start.
    this[Core.flags] |= Flag.wasTracked;
    this._clock = clock;
    this._retryPlan = planRetries(this.name, retry);
    this._concurrency = concurrency;
  }

  get isLoading(): boolean {
    return ask(this, isLoading);
  }

  get error(): unknown {
    return ask(this, errorOf);
  }

  get promise(): Promise<T> {
    this._throwIfRunning();
    this._generation._read();
    this._promise ??= ignorable((resolve, reject) => this._await(resolve, reject, []));
    return ask(this, promiseOf) as Promise<T>;
  }

  get(options?: GetOptions): Promise<T> {
    return ignorable((resolve, reject) => {
      checkOptions(this.name, options, { signal: "object" });
      const signal = options?.signal;
      if (signal) checkType(this.name, "signal", signal.addEventListener, "function");
      if (signal?.aborted) throw signal.reason;
      this._throwIfRunning();
      if (this._has(Flag.failed) && !this._loads.size) this._repeatUnlessStale();
      this._generation._read();
      // A loader that waits here stops waiting when its own load is aborted.
      const caller = this._generation[Core.activeLink]?.[Edge.target] as AsyncNode<unknown> | undefined;
      this._await(resolve, reject, [signal, caller?._activeLoad?._controller.signal]);
    });
  }

  // What a lazy does differently when it loads

  override _state(): LazyState {
    const state = super._state();
    return this._staleBefore && state !== "empty" ? "stale" : state;
  }

  override _staleReason(): StaleReason | undefined {
    return this._staleBefore ?? super._staleReason();
  }

  override _isBare(): boolean {
    return false;
  }

  // Its readers never see its error.
  override _readFailed(): void {}
  override _errorChanged(): void {}

  override _emitInvalidated(reason: StaleReason): void {
    // A load is superseded only if an input really differs, which is known when the batch ends.
    if (this._loads.size) later(() => this._verify());
    else super._emitInvalidated(reason);
  }

  override _run(): void {
    const reason = this._has(Flag.stale) ? (this._cause as StaleReason) : undefined;
    this._staleBefore ??= reason;
    // Trying again after a failure outdates nothing: a caller that retries would otherwise restart itself for ever.
    if (reason || !this._has(Flag.failed)) this._generation[Core.version]++;
    this._promise = undefined;
    if (this._loads.size) {
      emit(this, "invalidated", { reason });
      this._abortLoads();
    }
    if (this._isOnlyChecking) this._resumeLater();
    else {
      this._clearStale();
      this[Core.flags] &= ~Flag.spent;
      this._cachedOrder = 0;
      this._start();
      for (const awaiter of this._awaiters) this._assign(awaiter);
    }
  }

  override _takeOver(track: (() => void) | undefined): void {
    super._takeOver(track);
    this._generation[Core.version]++;
    this._promise = this._staleBefore = undefined;
  }

  override _hold(value: T, isOverride: boolean): void {
    super._hold(value, isOverride);
    for (const awaiter of this._takeAwaiters()) awaiter._answer(true, this[Core.value]);
    this._abortLoads();
    this._updateSubscription();
  }

  override _reset(): void {
    super._reset();
    if (this._has(Flag.running)) return;
    this._abortLoads();
    this._resumeLater();
  }

  override [Core.unsubscribe](link: Link): void {
    super[Core.unsubscribe](link);
    if (!isLettingGo && link[Edge.target] !== this._observers) this._abandonUnlessWanted();
  }

  // Starting

  _await(resolve: (value: T) => void, reject: (error: unknown) => void, signals: (AbortSignal | undefined)[]): void {
    if (this._loads.size && !this._cachedOrder) {
      const awaiter = new Awaiter(resolve, reject, signals, (leaver) => this._leave(leaver));
      this._awaiters.add(awaiter);
      this._assign(awaiter);
    } else if (this._has(Flag.failed)) reject(errors.get(this));
    else resolve(this[Core.value]);
  }

  _assign(awaiter: Awaiter<T>): void {
    if (this._concurrency === "shared") return;
    const [first] = this._loads;
    awaiter._load = first && !first._isClaimed ? first : this._start();
    awaiter._load._isClaimed = true;
  }

  _start(): Load<T> {
    const load = new Load(this);
    this._loads.add(load);
    this._updateSubscription();
    emit(this, "loading");
    load._run();
    return load;
  }

  _callLoader(load: Load<T>, follow: (result: T | PromiseLike<T>) => void): void {
    const loader = this._loader;
    const track = <Result>(read: () => Result): Result => this._track(load, read);
    const call = () => follow(loader({ signal: load._controller.signal, track }, this[Core.value]));
    // Only the first call in a generation starts from no dependencies, and the refresh that makes it is running.
    this._track(load, call, this._has(Flag.running) ? () => this._policy?._trackTriggers() : undefined);
  }

  _track<Result>(load: Load<T>, read: () => Result, trackFirst?: () => void): Result {
    checkType(this.name, "argument to track", read, "function");
    if (!this._loads.has(load)) return untracked(read);
    if (this._activeLoad) return read();
    this._notice();
    this._activeLoad = load;
    try {
      return extend(this, trackFirst ?? keepSources(this), read);
    } finally {
      this._activeLoad = undefined;
      this._isStale();
    }
  }

  // Ending

  _verify(): void {
    this._notice();
    if (!this._loads.size || !this._isStale()) return;
    this._isOnlyChecking = true;
    this[Core.refresh](true);
    this._isOnlyChecking = false;
  }

  /** Waits its turn, because an awaiter may be a loader that the same change is about to abort. */
  _resumeLater(): void {
    later(() => {
      if (this._awaiters.size) this[Core.refresh](true);
      this._updateSubscription();
    });
  }

  _settle(load: Load<T>, succeeded: boolean, outcome: unknown): void {
    const isIndependent = this._concurrency === "independent";
    this._loads.delete(load);
    const isNews = succeeded ? load._order > this._cachedOrder : !this._loads.size && !this._cachedOrder;
    const answered = isIndependent || isNews ? this._takeAwaiters(isIndependent ? load : undefined) : [];
    const losers = succeeded && !isIndependent ? [...this._loads] : [];
    for (const loser of losers) this._loads.delete(loser);
    this._updateSubscription();
    if (isNews) {
      this._staleBefore = undefined;
      if (succeeded) {
        this._cachedOrder = load._order;
        this._succeed(outcome as T);
      } else this._fail(outcome);
    } else if (succeeded) this._discard(outcome as T);
    for (const awaiter of answered) {
      if (!isNews) awaiter._answer(succeeded, outcome);
      else if (this._has(Flag.failed)) awaiter._answer(false, errors.get(this));
      else awaiter._answer(true, this[Core.value]);
    }
    this._publish();
    for (const loser of losers) loser._abort();
  }

  /** Removes and returns those who wait for `load`, or all of them. */
  _takeAwaiters(load?: Load<T>): Awaiter<T>[] {
    return [...this._awaiters].filter((awaiter) => (!load || awaiter._load === load) && this._awaiters.delete(awaiter));
  }

  _leave(awaiter: Awaiter<T>): void {
    const load = awaiter._load;
    this._awaiters.delete(awaiter);
    if (load && this._concurrency === "independent" && this._loads.size > 1) this._abortLoads([load]);
    this._abandonUnlessWanted();
  }

  /** Waits a microtask, so that leaving and returning in one tick aborts nothing. */
  _abandonUnlessWanted(): void {
    if (this._loads.size) Promise.resolve().then(() => attempt(() => write(() => this._abandon())));
  }

  _abandon(): void {
    this._verify();
    if (!this._loads.size || this._awaiters.size || hasTargets(this)) return;
    // Back to how it was before the load.
    if (this._staleBefore) {
      this._cause = this._staleBefore;
      this[Core.flags] |= Flag.stale | Flag.forced;
    } else if (!this._has(Flag.failed | Flag.hasValue)) this[Core.flags] |= Flag.forced;
    this._abortLoads();
    this._updateSubscription();
    this._publish();
  }

  _abortLoads(loads = [...this._loads]): void {
    for (const load of loads) this._loads.delete(load);
    for (const load of loads) load._abort();
  }

  _updateSubscription(): void {
    const isBusy = this._loads.size + this._awaiters.size > 0;
    if (isBusy === this._isSubscribed) return;
    this._isSubscribed = isBusy;
    isLettingGo = !isBusy;
    observersOf(this)._hold(isBusy ? 1 : -1);
    isLettingGo = false;
  }
}
blendIn(AsyncNode);

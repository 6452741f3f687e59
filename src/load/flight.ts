import { checkType } from "../arguments.js";
import { attempt as guarded } from "../errors.js";
import { emit, Inputs, Upstream, untracked, write } from "../graph/index.js";
import { moment } from "../lazy/moments.js";
import type { LazyNode } from "../lazy/node.js";
import type { Clock } from "../time/clock.js";
import { wait } from "../time/wait.js";
import { Attempt } from "./attempt.js";
import type { RetryPlan } from "./retry.js";
import type { Loader } from "./types.js";

/** What a flight needs from the machine that started it. */
export interface FlightHost<T> {
  readonly _node: LazyNode<T>;
  readonly _loader: Loader<T>;
  readonly _clock: Clock | undefined;
  readonly _retryPlan: RetryPlan;
  /** Aborts the flight if what it has read has changed. */
  _verify(): void;
  /** Takes an attempt's final outcome. It is called outside any write. */
  _land(flight: Flight<T>, attempt: Attempt, succeeded: boolean, outcome: unknown): void;
}

/** One load while it is under way: its attempts, their retries, and what they have read. */
export class Flight<T> {
  readonly _attempts = new Set<Attempt>();
  readonly _inputs: Inputs;
  /** Kept for a spared load only, since it costs a walk. */
  _upstream: Upstream | undefined;
  /** The attempt whose code is on the stack. */
  _active: Attempt | undefined;
  /** The `_order` of the attempt whose value is held, or 0. */
  _heldOrder = 0;
  /** Only those who asked up to this moment may have its answer. */
  _goodUntil = Infinity;
  /** Whether the loader's own code has made the lazy stale. */
  _isSelfOutdated = false;

  constructor(
    readonly _host: FlightHost<T>,
    isSpared: boolean,
  ) {
    if (isSpared) this._upstream = new Upstream();
    this._inputs = new Inputs(_host._node, (sources) => this._upstream?._add(sources));
  }

  /** The first attempt starts from no dependencies. The others add to them. */
  _addAttempt(isFirst?: boolean): Attempt {
    const attempt = new Attempt();
    this._attempts.add(attempt);
    emit(this._host._node, "loading");
    this._call(attempt, isFirst);
    return attempt;
  }

  _abort(attempts = [...this._attempts]): void {
    for (const attempt of attempts) this._attempts.delete(attempt);
    for (const attempt of attempts) {
      emit(this._host._node, "aborted", undefined, true);
      attempt._abort();
    }
  }

  _call(attempt: Attempt, isFirst?: boolean): void {
    const { _node: node, _loader: loader } = this._host;
    const track = <Result>(read: () => Result): Result => this._track(attempt, read);
    const end = (succeeded: boolean) => (outcome: unknown) => guarded(() => this._end(attempt, succeeded, outcome));
    let result: T | PromiseLike<T> | undefined;
    function call(): void {
      if (isFirst) node._policy?._beginRun();
      result = loader({ signal: attempt._controller.signal, track }, node._held);
    }
    attempt._calledAt = moment;
    try {
      this._track(attempt, call, isFirst);
    } catch (error) {
      // A ring is found after the loader has returned, and then nobody looks at what it gave.
      Promise.resolve(result).catch(() => {});
      result = Promise.reject(error);
    }
    Promise.resolve(result).then(end(true), end(false));
  }

  _track<Result>(attempt: Attempt, read: () => Result, isFirst?: boolean): Result {
    const node = this._host._node;
    checkType(node.name, "argument to track", read, "function");
    if (!this._attempts.has(attempt)) return untracked(read);
    if (this._active) return read();
    const wasStale = node._staleCause();
    this._active = attempt;
    try {
      return this._inputs._read(read, isFirst);
    } finally {
      this._active = undefined;
      if (!wasStale && node._staleCause()) this._isSelfOutdated = true;
    }
  }

  _end(attempt: Attempt, succeeded: boolean, outcome: unknown): void {
    const host = this._host;
    try {
      if (!succeeded && write(() => this._retry(attempt, outcome))) return;
    } catch (error) {
      host._land(this, attempt, false, error);
      return;
    }
    host._land(this, attempt, succeeded, outcome);
  }

  /** Returns whether there will be another try. */
  _retry(attempt: Attempt, error: unknown): boolean {
    const host = this._host;
    const isWanted = (): boolean => {
      host._verify();
      return this._attempts.has(attempt);
    };
    const delay = isWanted() ? host._retryPlan(++attempt._failures, error) : undefined;
    if (delay === undefined) return false;
    attempt._cancelRetry = wait(host._clock, delay, () => isWanted() && this._call(attempt));
    return true;
  }
}

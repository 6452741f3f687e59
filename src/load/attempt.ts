import { rejectArgument } from "../arguments.js";
import { attempt, isCycleError } from "../errors.js";
import { write } from "../graph/index.js";
import type { LazyNode } from "../lazy/node.js";
import { type Moment, moment, nextMoment } from "../moments.js";
import { untracked } from "../peer.js";
import { failure, ignorable, type Outcome, success } from "../promises.js";
import { runIn, trustContext } from "../scope/caller.js";
import type { Context } from "../scope/context.js";
import { openScope } from "../scope/owner.js";
import { wait } from "../time/wait.js";
import type { LoadFailure } from "./confirmed.js";
import { CallContext } from "./load-context.js";
import type { LoadSettings } from "./settings.js";
import { loaderOnStack, resuming, type TrackedCall } from "./tracked-promise.js";
import type { LoadContext, Loader } from "./types.js";

/** What an attempt needs from its run. */
export interface AttemptHost<T> {
  readonly _node: LazyNode<T>;
  readonly _loader: Loader<T>;
  readonly _settings: LoadSettings;
  /** It has awaited a load with that `depth`, whose value is good only for those who asked up to `goodUntil`. */
  _onAwaited(depth: number, goodUntil: Moment): void;
  _previous(): T | undefined;
  /** Makes the node the reader, until the returned function is called. That throws if the reads close a ring. */
  _startReading(isFirst: boolean): () => void;
  /** Ends the run if what it has read has changed. */
  _verify(): void;
  _showPartial(by: object, partial: { _value: T } | undefined): void;
  _onSettled(attempt: Attempt<T>, outcome: Outcome<T>): void;
}

/** One call of a loader, with its retries. A run has one, or under "race" and "independent" one for each caller. */
export class Attempt<T> implements TrackedCall {
  readonly _node: LazyNode<T>;
  /** The moment at which the loader was last called. */
  _calledAt: Moment = moment;
  _failures = 0;
  /** Whether it has settled or was aborted. */
  _hasEnded = false;
  /** Whether a caller of `get()` counts it as its own. */
  _isClaimed = false;
  /** The failure of a lazy that it awaited. */
  _awaitedFailure: LoadFailure | undefined = undefined;
  /** Each ends one of its own waits for another lazy. */
  _waits: Set<{ _leave(reason: unknown): void }> | undefined = undefined;
  /** Made when the loader asks for its signal, which many never do. */
  _controller: AbortController | undefined = undefined;
  _wasAborted = false;
  _cancelRetry: (() => void) | undefined = undefined;
  /** Takes the outcome of the present try, once. */
  _endTry: ((outcome: Outcome<T>) => void) | undefined = undefined;

  constructor(
    readonly _host: AttemptHost<T>,
    readonly _context: Context | undefined,
  ) {
    this._node = _host._node;
  }

  /** The first call of a run starts from no dependencies. The others add to them. */
  _call(isFirst: boolean): void {
    const endTry = (outcome: Outcome<T>): void => {
      // A ring has ended this try before the loader did.
      if (this._endTry !== endTry) return;
      this._endTry = undefined;
      attempt(() => this._onTried(outcome));
    };
    this._endTry = endTry;
    this._calledAt = isFirst ? moment : nextMoment();
    runIn(this._context, () => {
      const result = this._callLoader(isFirst, this._createContext(endTry));
      untracked(() =>
        Promise.resolve(result).then(
          (value) => endTry(success(value as T)),
          (error) => endTry(failure(error)),
        ),
      );
    });
  }

  _callLoader(isFirst: boolean, context: LoadContext): unknown {
    const { _loader: loader } = this._host;
    let result: unknown;
    try {
      const stop = this._startTracking(isFirst);
      try {
        if (isFirst) this._node._policy?._beginRun();
        result = loader(context, this._host._previous());
      } finally {
        stop();
      }
      return result;
    } catch (error) {
      // A ring is found after the loader has returned, and then nobody looks at what it gave.
      untracked(() => ignorable(Promise.resolve(result)));
      return Promise.reject(error);
    }
  }

  _createContext(thisTry: unknown): LoadContext {
    const track = ((work: unknown) => this._trackEither(work)) as LoadContext["track"];
    const partial = (value: unknown): void => {
      if (this._endTry === thisTry && !this._hasEnded) this._host._showPartial(this, { _value: value as T });
    };
    return new CallContext(() => this._signal(), track, partial);
  }

  // Tracking

  _trackEither(work: unknown): unknown {
    if (typeof work === "function") return this._track(work as () => unknown);
    if (typeof (work as PromiseLike<unknown> | undefined)?.then !== "function") {
      rejectArgument(this._node.name, "argument to track", work, "a function or a promise");
    }
    return resuming(this, work as PromiseLike<unknown>);
  }

  _track<Result>(read: () => Result): Result {
    if (this._hasEnded) return untracked(read);
    if (loaderOnStack._call === this) return read();
    const stop = this._startTracking(false);
    try {
      return read();
    } finally {
      stop();
    }
  }

  _resumeTracking(): () => void {
    const stop = this._hasEnded ? undefined : this._startTracking(false);
    return () => {
      try {
        stop?.();
      } catch (error) {
        // The loader has gone on to its next `await`, so there is nowhere in it to throw.
        if (isCycleError(error)) this._endTry?.(failure(error));
        else throw error;
      }
    };
  }

  _startTracking(isFirst: boolean): () => void {
    const outerCall = loaderOnStack._call;
    const stopReading = this._host._startReading(isFirst);
    const closeScope = openScope({ _owner: this._host._settings._owner });
    const distrust = trustContext();
    loaderOnStack._call = this;
    return () => {
      loaderOnStack._call = outerCall;
      distrust();
      closeScope();
      stopReading();
    };
  }

  // Ending

  _onTried(outcome: Outcome<T>): void {
    let final = outcome;
    try {
      if (!outcome._ok && write(() => this._retry(outcome._error))) return;
    } catch (error) {
      final = failure(error);
    }
    this._host._onSettled(this, final);
  }

  /** Returns whether there will be another try. */
  _retry(error: unknown): boolean {
    const { _retryPlan: plan, _isRetryDefault: isDefault, _clock: clock } = this._host._settings;
    const isWanted = (): boolean => {
      this._host._verify();
      return !this._hasEnded;
    };
    // The awaited lazy has had its own retries. With these on top, a chain would multiply them.
    if (isDefault && this._passedOn(error)) return false;
    const delay = isWanted() ? plan(++this._failures, error) : undefined;
    if (delay === undefined) return false;
    this._host._showPartial(this, undefined);
    this._cancelRetry = wait(clock, delay, () => isWanted() && this._call(false));
    return true;
  }

  /** The failure of an awaited lazy, if that is where `error` came from. */
  _passedOn(error: unknown): LoadFailure | undefined {
    return this._awaitedFailure?._error === error ? this._awaitedFailure : undefined;
  }

  _signal(): AbortSignal {
    this._controller ??= new AbortController();
    if (this._wasAborted) this._controller.abort();
    return this._controller.signal;
  }

  _abort(): void {
    this._hasEnded = this._wasAborted = true;
    this._cancelRetry?.();
    if (!this._controller && !this._waits?.size) return;
    runIn(this._context, () =>
      untracked(() => {
        const { reason } = this._signal();
        for (const waiting of this._waits ?? []) waiting._leave(reason);
      }),
    );
  }
}

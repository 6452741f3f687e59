import { enqueue, Queue, RunTracker, sourcesOf, UpstreamSnapshot } from "../graph/index.js";
import type { LazyNode } from "../lazy/node.js";
import { type LogHold, logHolds, type Moment, moment } from "../moments.js";
import type { Outcome } from "../promises.js";
import type { Context } from "../scope/context.js";
import { emit, observersOf } from "../status/observers.js";
import { afterTurn } from "../time/wait.js";
import { Attempt, type AttemptHost } from "./attempt.js";
import { Inputs } from "./inputs.js";
import type { LoadSettings } from "./settings.js";
import { currentJob } from "./starvation-guard.js";
import type { Loader } from "./types.js";

/** What a run needs from the machine that started it. */
export interface RunHost<T> {
  readonly _node: LazyNode<T>;
  readonly _loader: Loader<T>;
  readonly _settings: LoadSettings;
  _previous(): T | undefined;
  _verify(): void;
  _showPartial(by: object, partial: { _value: T } | undefined): void;
  /** Takes an attempt's final outcome. It is called outside any write. */
  _settle(run: Run<T>, attempt: Attempt<T>, outcome: Outcome<T>): void;
}

/** From this depth on, a run that has ended goes on watching its sources until the event loop turns. */
const LONG_CHAIN = 8;

const snapshotUpstream = (): UpstreamSnapshot => new UpstreamSnapshot((node) => observersOf(node)._replacements);

/** One load while it is under way: its attempts, and what they have read. */
export class Run<T> implements AttemptHost<T> {
  readonly _node: LazyNode<T>;
  readonly _loader: Loader<T>;
  readonly _settings: LoadSettings;
  readonly _attempts = new Set<Attempt<T>>();
  readonly _tracker: RunTracker;
  readonly _inputs = new Inputs();
  readonly _began = moment;
  readonly _beganInJob = currentJob();
  readonly _beganOnClock: number;
  /** Keeps the logs of tags and rows, if the value can reveal some. */
  readonly _logHold: LogHold | undefined;
  /** Set if the starvation guard protects it. Only then is it worth the walk. */
  _upstream: UpstreamSnapshot | undefined;
  /** Whether the lazy holds the value of one of its attempts. */
  _hasDelivered = false;
  /** Only those who asked up to this moment may have its value. */
  _goodUntil: Moment = Infinity;
  /** How many loaders, each awaiting the next, lie upstream. */
  _depth = 0;
  /** Whether the loader's own code has made the lazy stale. */
  _isSelfOutdated = false;

  constructor(
    readonly _host: RunHost<T>,
    readonly _context: Context | undefined,
    isProtected: boolean,
  ) {
    this._node = _host._node;
    this._loader = _host._loader;
    this._settings = _host._settings;
    this._beganOnClock = this._settings._clock.peek();
    this._upstream = isProtected ? snapshotUpstream() : undefined;
    this._logHold = this._node._policy?._tagging?._functions.length ? { _since: moment } : undefined;
    this._tracker = new RunTracker(this._node, (sources) => {
      this._inputs._add(sources);
      this._upstream?._add(sources);
    });
  }

  _start(): void {
    if (this._logHold) logHolds.add(this._logHold);
    this._addAttempt(this._context, true);
  }

  _addAttempt(context: Context | undefined, isFirst = false): Attempt<T> {
    const added = new Attempt(this, context);
    this._attempts.add(added);
    emit(this._node, "loading");
    added._call(isFirst);
    return added;
  }

  /** Takes out an attempt that has settled. Returns false if it was aborted. */
  _take(settled: Attempt<T>): boolean {
    settled._hasEnded = true;
    return this._attempts.delete(settled);
  }

  _abort(attempts: Attempt<T>[]): void {
    // All are taken out first, since an abort runs the user's code.
    for (const aborted of attempts) this._take(aborted);
    for (const aborted of attempts) {
      emit(this._node, "aborted", undefined, true);
      this._showPartial(aborted, undefined);
      aborted._abort();
    }
  }

  _end(): void {
    if (this._logHold) logHolds.delete(this._logHold);
    const hasSettled = !this._attempts.size;
    this._abort([...this._attempts]);
    const tracker = this._tracker;
    // Unwatching walks the whole chain, and the next link would walk it again to watch it.
    if (this._depth >= LONG_CHAIN && hasSettled) afterTurn(() => tracker._stop());
    else enqueue(Queue.release, () => tracker._stop());
  }

  /** Takes the invalidations so far as seen, and returns true, unless something upstream was written. */
  _outlastChange(acceptSources: () => void): boolean {
    if (!this._upstream || this._upstream._wasWritten()) return false;
    // A computed shows that it has changed only once it is refreshed.
    acceptSources();
    if (this._upstream._wasWritten()) return false;
    this._upstream = snapshotUpstream();
    this._upstream._add(sourcesOf(this._node));
    this._goodUntil = Math.min(this._goodUntil, moment - 1);
    return true;
  }

  _startReading(isFirst: boolean): () => void {
    const wasStale = this._node._staleCause();
    const stop = this._tracker._startStretch(isFirst);
    return () => {
      try {
        stop();
      } finally {
        if (!wasStale && this._node._staleCause()) this._isSelfOutdated = true;
      }
    };
  }

  _onAwaited(depth: number, goodUntil: Moment): void {
    this._depth = Math.max(this._depth, depth + 1);
    // A tag that only the awaited value revealed outdates this load from back then, and not from when it hears of it.
    this._goodUntil = Math.min(this._goodUntil, goodUntil);
  }

  _previous(): T | undefined {
    return this._host._previous();
  }

  _verify(): void {
    this._host._verify();
  }

  _showPartial(by: object, partial: { _value: T } | undefined): void {
    this._host._showPartial(by, partial);
  }

  _onSettled(settled: Attempt<T>, outcome: Outcome<T>): void {
    this._host._settle(this, settled, outcome);
  }
}

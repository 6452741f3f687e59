import { attempt, loopError, report } from "../errors.js";
import { nextTurn } from "../time/wait.js";
import { currentJob } from "./starvation-guard.js";

/** Who caused a change that calls for a new load. */
export type ChangeOrigin = "outside" | "own value" | "own loader";

/**
 * A loader that invalidates itself at once takes three of signals-core's 100 rounds of effects for each load. It counts
 * as three, so that it is caught here first.
 */
const WEIGHTS: Record<ChangeOrigin, number> = { outside: 0, "own value": 1, "own loader": 3 };
const MOST_SELF_TRIGGERED = 30;
const MOST_LOADS_IN_A_TURN = 1000;
const MOST_PAUSES = 4;
const MOST_RING_FAILURES = 8;

/**
 * Lets the event loop turn between loads when the user's code is a loop, such as an effect that invalidates each value
 * that it sees. A loop is reported once.
 */
export class LoopGuard {
  /** While true, no load starts. */
  _isPaused = false;
  /** Set from the end of a pause until the event loop goes on. Nothing but the load itself can cause a change then. */
  _justResumed: { _wasCounted: boolean } | undefined;
  _isTurnAwaited = false;
  _isReported = false;
  /** How many changes in a row the lazy's own loads have caused. */
  _selfTriggered = 0;
  _loads = 0;
  _lastJob = -1;
  /** In how many turns in a row it had too many loads. */
  _pauses = 0;

  _ringFailures = 0;

  constructor(readonly _load: { readonly _node: { name: string }; _resume(): void }) {}

  _countChange(origin: ChangeOrigin): void {
    const resumed = this._justResumed;
    if (origin !== "outside") this._selfTriggered += WEIGHTS[origin];
    else if (!resumed) this._selfTriggered = 0;
    else if (!resumed._wasCounted) this._selfTriggered++;
    if (resumed) resumed._wasCounted = true;
    if (this._selfTriggered > MOST_SELF_TRIGGERED) this._pause(true);
  }

  /** Counts a failure with `CYCLE`. Returns true once the members of the ring seem to be restarting each other. */
  _isRingRestless(): boolean {
    return ++this._ringFailures > MOST_RING_FAILURES;
  }

  /** Counts a load that is about to start, unless it has to wait. */
  _mayStart(): boolean {
    if (this._lastJob !== currentJob()) {
      this._lastJob = currentJob();
      // The first half may have taken hours, and sets no timer.
      if (++this._loads === MOST_LOADS_IN_A_TURN / 2) this._awaitTurn();
      if (this._loads === MOST_LOADS_IN_A_TURN) this._pause(++this._pauses > MOST_PAUSES);
    }
    return !this._isPaused;
  }

  _pause(isLoop?: boolean): void {
    if (isLoop && !this._isReported) {
      this._isReported = true;
      report(loopError(this._load._node.name));
    }
    this._isPaused = true;
    this._awaitTurn();
  }

  _awaitTurn(): void {
    if (this._isTurnAwaited) return;
    this._isTurnAwaited = true;
    nextTurn(() => {
      if (this._loads < MOST_LOADS_IN_A_TURN) this._pauses = 0;
      if (this._isPaused) this._justResumed = { _wasCounted: false };
      this._isTurnAwaited = this._isPaused = false;
      this._loads = 0;
      attempt(() => this._load._resume());
    });
    // This second timer runs as soon as the microtasks of the first are done.
    nextTurn(() => {
      this._justResumed = undefined;
    });
  }
}

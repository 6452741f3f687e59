import { attempt, report } from "../errors.js";
import { loopError, soon } from "../graph/index.js";
import { nextTurn } from "../time/wait.js";
import { currentRun } from "./sparing.js";

/** Each round of a synchronous loop takes three of signals-core's 100 rounds of effects, and counts three here. */
const MOST_ECHOES = 30;
const MOST_LOADS_IN_A_TURN = 1000;
const MOST_PAUSES = 4;

/**
 * Lets the event loop turn between loads when it has to: after a spared load, and when the user's code is a loop, such
 * as an effect that invalidates each value that it sees. A loop is reported once.
 */
export class Pacing {
  /** While true, no load starts. */
  _isResting = false;
  /** True while nothing but the lazy's own load can be the cause of what happens. */
  _isOwnTime = false;
  _isTurnAwaited = false;
  _isReported = false;
  /** How many changes in a row the lazy's own loads have caused. */
  _echoes = 0;
  _loads = 0;
  _lastRun = -1;
  /** In how many turns in a row it had too many loads. */
  _pauses = 0;

  constructor(readonly _load: { readonly _face: { name?: string }; _resume(): void }) {}

  /** Counts a change that calls for a new load. `weight` is 0 for one that came from outside. */
  _countChange(weight: number): void {
    this._echoes = weight || this._isOwnTime ? this._echoes + (weight || 1) : 0;
    if (this._echoes > MOST_ECHOES) this._pause(true);
  }

  /** Counts a load that is about to start, unless it has to wait. */
  _mayStart(): boolean {
    if (this._lastRun !== currentRun()) {
      this._lastRun = currentRun();
      // The first half may have taken hours, and arms no timer.
      if (++this._loads === MOST_LOADS_IN_A_TURN / 2) this._awaitTurn();
      if (this._loads === MOST_LOADS_IN_A_TURN) this._pause(++this._pauses > MOST_PAUSES);
    }
    return !this._isResting;
  }

  _pause(isLoop?: boolean): void {
    if (isLoop && !this._isReported) {
      this._isReported = true;
      report(loopError(this._load._face.name as string));
    }
    this._isResting = true;
    this._awaitTurn();
  }

  _awaitTurn(): void {
    if (this._isTurnAwaited) return;
    this._isTurnAwaited = true;
    nextTurn(() => {
      if (this._loads < MOST_LOADS_IN_A_TURN) this._pauses = 0;
      this._isOwnTime = this._isResting;
      this._isTurnAwaited = this._isResting = false;
      this._loads = 0;
      // No message can arrive before the microtasks are done, so an invalidation among them is the loader's own.
      soon(() => {
        this._isOwnTime = false;
      }, 10);
      attempt(() => this._load._resume());
    });
  }
}

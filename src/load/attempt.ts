import { untracked } from "../graph/index.js";
import { moment } from "../lazy/moments.js";

let started = 0;

/** One call of a loader, with its retries. A load has one, or under "race" and "independent" one for each caller. */
export class Attempt {
  readonly _order = ++started;
  readonly _controller = new AbortController();
  _failures = 0;
  /** The moment at which the loader was last called. */
  _calledAt = moment;
  /** Whether a caller of `get()` counts it as its own. */
  _isClaimed = false;
  /** Set while it waits to be retried. */
  _cancelRetry: (() => void) | undefined;

  _abort(): void {
    this._cancelRetry?.();
    untracked(() => this._controller.abort());
  }
}

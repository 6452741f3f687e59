import { countReaders, type Derived, lastValueOf, type Pollable, takeSample } from "../graph/index.js";
import { EXPIRED } from "../lazy/expiry.js";
import { type Deadline, holdWhile } from "../time/timed-signal.js";

/** `poll: false`: an expiry that waits while a reader is subscribed. */
export class WaitingExpiry implements Pollable {
  _polledIn = 0;

  constructor(
    readonly _node: Derived<unknown>,
    readonly _deadline: Deadline,
  ) {
    // A reader can leave far downstream, where this lazy does not hear of it. So each read polls.
    holdWhile(_deadline, () => countReaders(_node, 1) > 0, this);
  }

  _isWaiting(): boolean {
    return !lastValueOf(this._deadline._source) && this._deadline._isPast() && !this._node._isUntouched();
  }

  _poll(): void {
    if (this._isWaiting()) takeSample(this._deadline._source);
  }

  /** Makes it take effect, whoever reads. */
  _release(): void {
    if (this._isWaiting()) this._node._invalidate(EXPIRED);
  }
}

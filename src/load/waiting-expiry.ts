import { countReaders, type Derived, lastValueOf, look, type Pollable } from "../graph/index.js";
import { EXPIRED } from "../lazy/expiry.js";
import type { Deadline } from "../time/alarm.js";

/** `poll: false`: an expiry that waits while a reader is subscribed. */
export class WaitingExpiry implements Pollable {
  _polledIn = 0;

  constructor(
    readonly _node: Derived<unknown>,
    readonly _deadline: Deadline,
  ) {
    _deadline._waits = () => countReaders(_node, 1) > 0;
    // A reader can leave far downstream, where this lazy does not hear of it. So each read looks.
    _deadline._reach = [_deadline._agenda, this];
  }

  _isWaiting(): boolean {
    return !lastValueOf(this._deadline._port) && this._deadline._isPast() && !this._node._isUntouched();
  }

  _poll(): void {
    if (this._isWaiting()) look(this._deadline._port);
  }

  /** Makes it take effect, whoever reads. */
  _release(): void {
    if (this._isWaiting()) this._node._invalidate(EXPIRED);
  }
}

import { type Derived, Relay } from "../graph/index.js";

/**
 * The readers that called `get()` or read `promise`. Each depends on the answer that it was given, so it turns stale
 * when the lazy does, and not when the value that it is waiting for arrives.
 */
export class Dependents {
  _relay: Relay | undefined = undefined;
  /** Set from a failure until it is outdated. It has the readers that have asked again, and wait for the recovery. */
  _retrying: Set<object> | undefined = undefined;
  /** Whether the load about to start renews a value that was stale on arrival. */
  _isRenewing = false;
  /** Whether some readers still have an answer from before such a load. */
  _wasRenewed = false;

  constructor(readonly _node: Derived<unknown>) {}

  _getRelay(): Relay {
    this._relay ??= new Relay(this._node);
    return this._relay;
  }

  /** A new load is due, or a value was put in. Unless that `isRetry`, whoever has an earlier answer turns stale. */
  _onLoadDue(isRetry: boolean): void {
    if (isRetry) this._retrying?.clear();
    else if (!this._isRenewing) {
      this._retrying = undefined;
      this._wasRenewed = false;
      this._relay?._changeQuietly();
    }
    this._isRenewing = false;
  }

  /** Whoever saw the failure turns stale, except a loader that is waiting for this very value. */
  _onValue(isStaleOnArrival: boolean): void {
    // A value that lasts would make an answer from before the renewal count as fresh.
    const endsRenewals = this._wasRenewed && !isStaleOnArrival;
    if (this._retrying || endsRenewals) this._relay?._change(this._retrying);
    if (endsRenewals) this._wasRenewed = false;
    this._retrying = undefined;
  }
}

import { attempt, LazyError } from "../errors.js";
import { write } from "../graph/index.js";
import type { RetryPlan } from "../load/retry.js";
import type { Outcome } from "../promises.js";
import { statusChanged } from "../status/status.js";
import { Call } from "./call.js";
import { Calls } from "./calls.js";
import type { Delivery } from "./delivery.js";
import { DurableDelivery, DurableQueue, planDurableRetries, type StoredCall } from "./durable.js";
import type { FailedCall } from "./types.js";

/** The calls of a durable mutation: those that have not ended, and those that were refused. */
export class DurableCalls extends Calls {
  _queue = new DurableQueue();
  /** Where each refused call is stored. */
  readonly _refused = new Map<FailedCall<unknown[], unknown>, StoredCall | undefined>();
  _failed: readonly FailedCall<unknown[], unknown>[] | undefined;

  override _planRetries(): RetryPlan {
    return planDurableRetries(this._name, this._options.retry);
  }

  override _start(args: unknown[], settle: (outcome: Outcome<unknown>) => void, replaces?: StoredCall): void {
    const delivery = new DurableDelivery(this, new Call(this, args), settle);
    this._begin(delivery, () => {
      delivery._call._preview();
      this._queue._add(delivery, replaces);
    });
  }

  /** A call from before a reload is pending again. The caller queues it. */
  _restore(args: unknown[], stored: StoredCall): DurableDelivery {
    const delivery = new DurableDelivery(this, new Call(this, args), () => {});
    delivery._stored = stored;
    // The user's write matters more than its preview.
    this._begin(delivery, () => attempt(() => delivery._call._preview()));
    return delivery;
  }

  override _leaveQueue(ended: Delivery, outcome: Outcome<unknown>): void {
    const delivery = ended as DurableDelivery;
    const { _stored: stored, _queue: queue, _call: call } = delivery;
    if (outcome._ok) stored?._remove();
    else if (delivery._wasGivenUp) stored?._leave();
    else if (queue) {
      stored?._markFailed(outcome._error);
      this._addFailed(call._args, outcome._error, stored);
    }
    queue?._finish(delivery);
  }

  _addFailed(args: unknown[], error: unknown, stored: StoredCall | undefined): void {
    let retried: Promise<unknown> | undefined;
    const take = (use: (place: StoredCall | undefined) => void): void =>
      write(() => {
        const place = this._refused.get(failed);
        if (!this._refused.delete(failed)) return;
        this._failed = undefined;
        use(place);
        statusChanged(this._subject);
      }, this._name);
    const failed: FailedCall<unknown[], unknown> = Object.freeze({
      args,
      error,
      retry: () => {
        // A second click gets the same call.
        retried ??= this._call((settle) => {
          if (!this._refused.has(failed) || this._isClosed) {
            throw new LazyError("INVALID_STATE", this._name, "no longer has this call. Make the call again.");
          }
          take((place) => this._start(args, settle, place));
        });
        return retried;
      },
      discard: () => take((place) => place?._remove()),
    });
    this._refused.set(failed, stored);
    this._failed = undefined;
    statusChanged(this._subject);
  }

  override _readFailed(): readonly FailedCall<unknown[], unknown>[] {
    this._failed ??= Object.freeze([...this._refused.keys()]);
    return this._failed;
  }

  override _waitingFor(): { readonly _error: unknown } | undefined {
    const [first] = this._deliveries;
    return (first as DurableDelivery | undefined)?._queue?._waitingFor;
  }

  /** From now on its calls go through `queue`. Those that it has already move there. */
  _useQueue(queue: DurableQueue, store: (args: unknown[], error: unknown) => StoredCall): void {
    this._queue = queue;
    for (const [failed, stored] of this._refused) this._refused.set(failed, stored ?? store(failed.args, failed.error));
    for (const delivery of this._deliveries as Set<DurableDelivery>) {
      if (delivery._isCancelled) continue;
      const waitingFor = delivery._hasHadTurn && delivery._queue?._waitingFor;
      queue._add(delivery);
      if (waitingFor) queue._setWaiting(waitingFor);
    }
  }

  /** Its `persist` has stopped. The refused calls stay stored for the next, and later calls are kept in memory. */
  _useMemory(): void {
    this._queue = new DurableQueue();
    this._refused.clear();
    this._failed = undefined;
    statusChanged(this._subject);
  }

  override _close(): void {
    this._isClosed = true;
    this._queue._cancel((delivery) => delivery._host === this);
  }
}

/** The calls of a mutation, if it is durable. */
export const durableCallsOf = (thing: object): DurableCalls | undefined =>
  (thing as { _durableCalls?: DurableCalls })._durableCalls;

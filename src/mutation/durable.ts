// Durable calls go out one at a time, wait for the network, and are kept when they are refused.
// `persist` gives their queue a storage. Without it all this works in memory.
import { LazyError } from "../errors.js";
import { write } from "../graph/index.js";
import { planRetries, type RetryPlan } from "../load/retry.js";
import type { RetryOptions } from "../load/types.js";
import { failure } from "../promises.js";
import { statusChanged } from "../status/status.js";
import { wait } from "../time/wait.js";
import { WriteQueue } from "../writes/queue.js";
import { Delivery } from "./delivery.js";

interface HttpError {
  readonly name?: string;
  readonly status?: unknown;
  readonly request?: unknown;
  readonly response?: { readonly status?: unknown };
}

export const statusOf = (error: unknown): unknown =>
  (error as HttpError)?.status ?? (error as HttpError)?.response?.status;

/** Whether the error says that the server was not reached, or that it may accept the call later. */
function mayPass(error: unknown): boolean {
  const { name, request, response } = Object(error) as HttpError;
  const status = statusOf(error);
  if (typeof status === "number") return [0, 401, 408, 429].includes(status) || (status >= 500 && status < 600);
  return name === "TypeError" || name === "TimeoutError" || (!!request && !response);
}

export function planDurableRetries(subject: string, retry: number | RetryOptions | undefined): RetryPlan {
  const given = retry === undefined || (retry && typeof retry === "object") ? retry : { attempts: retry as number };
  return planRetries(subject, { ...given, attempts: given?.attempts ?? Infinity, when: given?.when ?? mayPass });
}

const isOffline = (): boolean => globalThis.navigator?.onLine === false;

/** The event is the usual way to learn that the network is back. Not every host has it. */
const OFFLINE_RECHECK_MS = 30_000;

/** A call's place in storage. */
export interface StoredCall {
  /** Calls `send` once the call is stored, or that has failed. */
  _whenStored(send: () => void): void;
  _markFailed(error: unknown): void;
  /** It has had its answer, or was discarded. */
  _remove(): void;
  /** This page has given it up. It stays stored, for the next. */
  _leave(): void;
}

/** The durable calls that go out in one order: those of one mutation, or with `persist` those of a whole tab. */
export class DurableQueue {
  readonly _writes = new WriteQueue();
  readonly _deliveries = new Set<DurableDelivery>();
  /** Set while the first call waits for the network, or to be tried again. */
  _waitingFor: { readonly _error: unknown } | undefined;

  /** `replaces` is the place of the failed call that this one tries again. */
  _add(delivery: DurableDelivery, _replaces?: StoredCall): void {
    this._join(delivery);
    this._writes._add(delivery);
  }

  _join(delivery: DurableDelivery): void {
    delivery._queue = this;
    this._deliveries.add(delivery);
  }

  _finish(delivery: DurableDelivery): void {
    this._deliveries.delete(delivery);
    this._writes._finish(delivery);
  }

  _setWaiting(waitingFor: DurableQueue["_waitingFor"]): void {
    if (!waitingFor && !this._waitingFor) return;
    write(() => {
      this._waitingFor = waitingFor;
      for (const host of new Set(Array.from(this._deliveries, (delivery) => delivery._host)))
        statusChanged(host._subject);
    });
  }

  /** Rejects the calls that are not under way. They stay stored. */
  _cancel(picks: (delivery: DurableDelivery) => boolean = () => true): void {
    // From the back, so that no call gets its turn meanwhile.
    for (const delivery of [...this._deliveries].reverse()) if (picks(delivery)) delivery._cancel();
  }
}

export class DurableDelivery extends Delivery {
  _queue: DurableQueue | undefined;
  _stored: StoredCall | undefined;
  _hasHadTurn = false;
  _isUnderWay = false;
  /** Set when its store or its `persist` has stopped. */
  _isCancelled = false;
  /** Set if it ended for that reason, and so is neither done nor refused. */
  _wasGivenUp = false;

  override _send(): void {
    if (this._hasHadTurn) return;
    this._hasHadTurn = true;
    if (this._stored) this._stored._whenStored(() => this._try());
    else this._try();
  }

  _try(): void {
    this._stopWaiting();
    if (this._isCancelled) return;
    if (isOffline()) {
      const problem = "is offline. Its call will be sent when the network is back.";
      this._wait(OFFLINE_RECHECK_MS, new LazyError("INVALID_STATE", this._host._name, problem));
      return;
    }
    this._queue?._setWaiting(undefined);
    this._isUnderWay = true;
    this._request();
  }

  _wait(delay: number, error: unknown): void {
    const retry = (): void => this._try();
    const cancelTimer = wait(this._host._clock, Math.max(delay, 1), retry);
    globalThis.addEventListener?.("online", retry);
    this._cancelRetry = () => {
      cancelTimer();
      globalThis.removeEventListener?.("online", retry);
    };
    this._queue?._setWaiting({ _error: error });
  }

  _stopWaiting(): void {
    this._cancelRetry?.();
    this._cancelRetry = undefined;
  }

  override _onFailed(error: unknown): void {
    this._isUnderWay = false;
    try {
      const delay = this._host._retryPlan(++this._failures, error);
      if (delay === undefined) this._end(failure(error));
      else if (this._isCancelled) this._giveUp();
      else if (delay > 0) this._wait(delay, error);
      else this._try();
    } catch (thrown) {
      this._end(failure(thrown));
    }
  }

  override _cancel(): void {
    this._isCancelled = true;
    if (!this._isUnderWay) this._giveUp();
  }

  _giveUp(): void {
    this._stopWaiting();
    this._wasGivenUp = true;
    if (this._hasHadTurn) this._queue?._setWaiting(undefined);
    const problem =
      "was stopped before this call had its answer. A stored call is sent by the next store with this key.";
    this._end(failure(new LazyError("INVALID_STATE", this._host._name, problem)));
  }
}

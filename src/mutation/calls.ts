import { callbackError, closedError } from "../errors.js";
import { planRetries, type RetryPlan } from "../load/retry.js";
import { failure, type Outcome } from "../promises.js";
import { currentOwner } from "../scope/owner.js";
import { emit, type Observable } from "../status/observers.js";
import { statusChanged } from "../status/status.js";
import { fingerprint } from "../structure.js";
import { type Clock, checkClock } from "../time/clock.js";
import { WriteQueue } from "../writes/queue.js";
import { Call, type CallSettings } from "./call.js";
import { Delivery, type DeliveryHost } from "./delivery.js";
import type { MutationOptions } from "./types.js";

/** The calls of one mutation that have not ended. */
export class Calls implements DeliveryHost, CallSettings {
  /** Oldest first. */
  readonly _deliveries = new Set<Delivery>();
  readonly _queues = new Map<string, WriteQueue>();
  readonly _owner = currentOwner();
  readonly _clock: Clock | undefined;
  readonly _retryPlan: RetryPlan;
  _pending: readonly unknown[] | undefined;
  _error: unknown;
  _isClosed = false;

  constructor(
    /** The mutation, as its user holds it. */
    readonly _subject: Observable,
    readonly _name: string,
    readonly _function: (...args: unknown[]) => unknown,
    readonly _options: MutationOptions<unknown[], unknown>,
  ) {
    this._retryPlan = planRetries(_name, _options.retry);
    this._clock = checkClock(_name, _options.clock ?? this._owner?._clock);
  }

  _send(args: unknown[]): unknown {
    return this._function.apply(undefined, args);
  }

  /** Must be called in a write. */
  _start(args: unknown[], settle: (outcome: Outcome<unknown>) => void): void {
    const delivery = new Delivery(this, new Call(this, args), settle);
    this._error = undefined;
    this._deliveries.add(delivery);
    this._changed("started", { args });
    try {
      if (this._isClosed) throw closedError(this._name);
      const key = this._keyOf(args);
      delivery._call._preview();
      if (key === undefined) delivery._send();
      else this._enqueue(key, delivery);
    } catch (error) {
      this._onEnded(delivery, failure(error));
    }
  }

  _keyOf(args: unknown[]): string | undefined {
    try {
      const key = this._options.queue?.(...args);
      return key === undefined ? key : fingerprint(key, this._name, "queue key");
    } catch (error) {
      throw callbackError(this._name, "queue", error);
    }
  }

  _enqueue(key: string, delivery: Delivery): void {
    const queue = this._queues.get(key) ?? new WriteQueue();
    this._queues.set(key, queue);
    delivery._leaveQueue = () => {
      queue._finish(delivery);
      if (queue._isEmpty()) this._queues.delete(key);
    };
    queue._add(delivery);
  }

  _onEnded(delivery: Delivery, outcome: Outcome<unknown>): void {
    const { _call: call } = delivery;
    if (!this._deliveries.delete(delivery)) return;
    delivery._settle(outcome);
    if (!outcome._ok) this._error = outcome._error;
    call._end(outcome);
    if (outcome._ok) this._changed("succeeded", { args: call._args, result: outcome._value });
    else {
      this._changed("failed", { args: call._args, error: outcome._error });
      this._owner?._hearFailure(this._subject, outcome._error, undefined, call._sentAt);
    }
    delivery._leaveQueue?.();
  }

  _changed(type: string, fields: object): void {
    this._pending = undefined;
    emit(this._subject, type, fields);
    statusChanged(this._subject);
  }

  _readPending(): readonly unknown[] {
    this._pending ??= Object.freeze(Array.from(this._deliveries, ({ _call: call }) => call._args));
    return this._pending;
  }

  _close(): void {
    this._isClosed = true;
    for (const queue of [...this._queues.values()]) queue._cancelWaiting();
    for (const delivery of [...this._deliveries]) delivery._cancel();
  }
}

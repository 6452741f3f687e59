import { callbackError, closedError } from "../errors.js";
import { write } from "../graph/index.js";
import { planRetries, type RetryPlan } from "../load/retry.js";
import { failure, ignorable, type Outcome } from "../promises.js";
import { currentOwner } from "../scope/owner.js";
import { emit, isInspected, type Observable } from "../status/observers.js";
import { statusChanged } from "../status/status.js";
import { fingerprint } from "../structure.js";
import { type Invalidator, invalidatingAs } from "../tags/invalidator.js";
import { type Clock, checkClock } from "../time/clock.js";
import { WriteQueue } from "../writes/queue.js";
import { Call, type CallSettings } from "./call.js";
import { Delivery, type DeliveryHost } from "./delivery.js";
import type { FailedCall, MutationOptions } from "./types.js";

const NONE: readonly never[] = Object.freeze([]);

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
    this._retryPlan = this._planRetries();
    this._clock = checkClock(_name, _options.clock ?? this._owner?._clock);
  }

  _planRetries(): RetryPlan {
    return planRetries(this._name, this._options.retry);
  }

  _send(args: unknown[]): unknown {
    return this._function.apply(undefined, args);
  }

  /** Runs `start` in a write, and gives the promise that it settles. */
  _call(start: (settle: (outcome: Outcome<unknown>) => void) => void): Promise<unknown> {
    const promise = new Promise((resolve, reject) => {
      write(() => start((outcome) => (outcome._ok ? resolve(outcome._value) : reject(outcome._error))), this._name);
    });
    return ignorable(promise);
  }

  _start(args: unknown[], settle: (outcome: Outcome<unknown>) => void): void {
    const delivery = new Delivery(this, new Call(this, args), settle);
    this._begin(delivery, () => {
      const key = this._keyOf(args);
      delivery._call._preview();
      if (key === undefined) delivery._send();
      else this._enqueue(key, delivery);
    });
  }

  /** Makes the call pending. If `dispatch` throws, the call fails with that. */
  _begin(delivery: Delivery, dispatch: () => void): void {
    this._error = undefined;
    this._deliveries.add(delivery);
    this._changed("started", { args: delivery._call._args });
    try {
      if (this._isClosed) throw closedError(this._name);
      dispatch();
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
    delivery._key = key;
    queue._add(delivery);
  }

  /** Lets the next call go. */
  _leaveQueue(delivery: Delivery, _outcome: Outcome<unknown>): void {
    const queue = this._queues.get(delivery._key as string);
    queue?._finish(delivery);
    if (queue?._isEmpty()) this._queues.delete(delivery._key as string);
  }

  _onEnded(delivery: Delivery, outcome: Outcome<unknown>): void {
    const { _call: call } = delivery;
    if (!this._deliveries.delete(delivery)) return;
    delivery._settle(outcome);
    if (!outcome._ok) this._error = outcome._error;
    // The cause is told before the invalidations that follow from it.
    if (outcome._ok) this._changed("succeeded", { args: call._args, result: outcome._value });
    else this._changed("failed", { args: call._args, error: outcome._error });
    invalidatingAs(isInspected() ? this._asInvalidator(call) : undefined, () => call._end(outcome));
    if (!outcome._ok) this._owner?._hearFailure(this._subject, outcome._error, undefined, call._sentAt);
    this._leaveQueue(delivery, outcome);
  }

  _asInvalidator({ _args: args }: Call): Invalidator {
    const name = this._owner?._nameOf(this._subject) ?? this._name;
    return { kind: "mutation", name, mutation: this._subject, args };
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

  /** Only a durable mutation waits, and keeps the calls that were refused. */
  _waitingFor(): { readonly _error: unknown } | undefined {
    return undefined;
  }

  _readFailed(): readonly FailedCall<unknown[], unknown>[] {
    return NONE;
  }

  _close(): void {
    this._isClosed = true;
    for (const queue of [...this._queues.values()]) queue._cancelWaiting();
    for (const delivery of [...this._deliveries]) delivery._cancel();
  }
}

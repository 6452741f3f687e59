import { attempt, closedError } from "../errors.js";
import { write } from "../graph/index.js";
import type { RetryPlan } from "../load/retry.js";
import { untracked } from "../peer.js";
import { failure, type Outcome, success } from "../promises.js";
import { callerContext, runIn } from "../scope/caller.js";
import { rootContext } from "../scope/context.js";
import type { Observable } from "../status/observers.js";
import type { Clock } from "../time/clock.js";
import { wait } from "../time/wait.js";
import type { QueuedWrite } from "../writes/queue.js";
import type { Call } from "./call.js";

/** What a delivery needs from its mutation. */
export interface DeliveryHost {
  /** The mutation, as its user holds it. */
  readonly _subject: Observable;
  readonly _name: string;
  readonly _clock: Clock | undefined;
  readonly _isClosed: boolean;
  _send(args: unknown[]): unknown;
  readonly _retryPlan: RetryPlan;
  /** Must be called in a write. */
  _onEnded(delivery: Delivery, outcome: Outcome<unknown>): void;
}

/** One call on its way to the server: it waits its turn, is sent, and may be sent again. */
export class Delivery implements QueuedWrite {
  readonly _context = callerContext() ?? rootContext;
  _failures = 0;
  /** Set while it waits to be retried. */
  _cancelRetry: (() => void) | undefined;
  /** The key of its queue, if it has one. */
  _key: string | undefined;

  constructor(
    readonly _host: DeliveryHost,
    readonly _call: Call,
    readonly _settle: (outcome: Outcome<unknown>) => void,
  ) {}

  _send(): void {
    this._request();
  }

  _request(): void {
    this._cancelRetry = undefined;
    this._call._markSent();
    runIn(this._context, () => {
      new Promise((resolve) => resolve(untracked(() => this._host._send(this._call._args)))).then(
        (result) => this._end(success(result)),
        (error) => this._onFailed(error),
      );
    });
  }

  _onFailed(error: unknown): void {
    const host = this._host;
    try {
      const delay = host._isClosed ? undefined : host._retryPlan(++this._failures, error);
      if (delay === undefined) this._end(failure(error));
      else if (delay > 0) this._cancelRetry = wait(host._clock, delay, () => this._send());
      else this._send();
    } catch (thrown) {
      this._end(failure(thrown));
    }
  }

  /** A request that is under way goes on, since a write is never aborted. */
  _cancel(): void {
    if (this._call._sentAt && !this._cancelRetry) return;
    this._cancelRetry?.();
    this._end(failure(closedError(this._host._name)));
  }

  _end(outcome: Outcome<unknown>): void {
    attempt(() => write(() => this._host._onEnded(this, outcome)));
  }
}

import { attempt } from "../../errors.js";
import { write } from "../../graph/delivery.js";
import { untracked } from "../../graph/internals.js";
import { Deadline } from "../../time/alarm.js";
import type { Clock } from "../../time/clock.js";
import type { RetryPlan } from "./retry.js";

/**
 * The life of a load. The last two phases are final.
 *
 *     running ──fails, with a retry left──▶ waiting ──delay passes──▶ running
 *     running ──succeeds, or fails for good──▶ settled
 *     running, waiting ──superseded, abandoned, or beaten in a race──▶ aborted
 */
const enum Phase {
  running,
  waiting,
  settled,
  aborted,
}

/** What a load needs from its lazy. */
export interface LoadHost<T> {
  readonly name: string;
  readonly _clock: Clock | undefined;
  readonly _retryPlan: RetryPlan;
  /** Calls the loader, tracking what it reads, and hands its result to `follow`. */
  _callLoader(load: Load<T>, follow: (result: T | PromiseLike<T>) => void): void;
  /** Aborts the loads if what they read has changed. */
  _verify(): void;
  _settle(load: Load<T>, succeeded: boolean, outcome: unknown): void;
  _discard(value: T): void;
}

let started = 0;

/** One run of a loader, with its retries. */
export class Load<T> {
  readonly _order = ++started;
  readonly _controller = new AbortController();
  _phase = Phase.running;
  _failures = 0;
  /** Whether a caller of `get()` counts it as its own. */
  _isClaimed?: boolean;
  _stopWaiting?: () => void;

  constructor(readonly _host: LoadHost<T>) {}

  _run(): void {
    const finish = (succeeded: boolean) => (outcome: unknown) =>
      attempt(() => write(() => this._finish(succeeded, outcome)));
    const follow = (result: T | PromiseLike<T>) => Promise.resolve(result).then(finish(true), finish(false));
    this._phase = Phase.running;
    try {
      this._host._callLoader(this, follow);
    } catch (error) {
      follow(Promise.reject(error));
    }
  }

  _abort(): void {
    this._phase = Phase.aborted;
    this._stopWaiting?.();
    untracked(() => this._controller.abort());
  }

  _finish(succeeded: boolean, outcome: unknown): void {
    const host = this._host;
    host._verify();
    if (this._phase !== Phase.running) {
      if (succeeded) host._discard(outcome as T);
      return;
    }
    let result = outcome;
    try {
      const delay = succeeded ? undefined : host._retryPlan(++this._failures, outcome);
      if (delay !== undefined) this._wait(delay);
      else this._phase = Phase.settled;
    } catch (error) {
      this._phase = Phase.settled;
      result = error;
    }
    if (this._phase === Phase.settled) host._settle(this, succeeded, result);
  }

  _wait(delay: number): void {
    const host = this._host;
    const deadline = new Deadline(host.name, host._clock);
    deadline._moveTo(deadline._agenda._now() + delay);
    this._phase = Phase.waiting;
    this._stopWaiting = deadline.subscribe((isDue) => {
      host._verify();
      if (isDue && this._phase === Phase.waiting) this._run();
    });
  }
}

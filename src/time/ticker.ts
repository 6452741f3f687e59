import { checkOptions, rejectArgument } from "../arguments.js";
import { passAsSignal } from "../graph/index.js";
import type { ReadonlySignal } from "../peer.js";
import { type Duration, toMilliseconds } from "./duration.js";
import { TIMER_OPTIONS, TimedSignal, type TimerOptions } from "./timed-signal.js";

class Ticker extends TimedSignal<number> {
  readonly _step: number;

  constructor(step: Duration, options?: TimerOptions) {
    const name = checkOptions("ticker", options, TIMER_OPTIONS);
    super(name, options?.clock);
    this._step = toMilliseconds(step, name, "step");
    if (this._step < 1 || this._step === Infinity)
      rejectArgument(name, "step", step, "a finite duration of 1 ms or more");
  }

  _sample(): number {
    const now = this._scheduler._now();
    let steps = Math.floor(now / this._step);
    // With a fractional step the division can round down, and a tick due now would be scheduled for ever.
    if ((steps + 1) * this._step <= now) steps++;
    this._scheduler._setDue(this, (steps + 1) * this._step);
    return steps * this._step;
  }
}
passAsSignal(Ticker);

/**
 * The time rounded down to `step`: exact on a direct read, and ticking only while it is watched.
 *
 * @example
 * const minute = ticker({ minutes: 1 });
 * const age = lazy(() => minute.value - post.createdAt);
 */
export function ticker(step: Duration, options?: TimerOptions): ReadonlySignal<number> & { readonly name: string } {
  return new Ticker(step, options) as Ticker & { name: string };
}

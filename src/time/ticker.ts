import type { ReadonlySignal } from "@preact/signals-core";
import { checkOptions, rejectArgument } from "../arguments.js";
import { blendIn } from "../graph/index.js";
import { Alarm, TIMER_OPTIONS, type TimerOptions } from "./alarm.js";
import { type Duration, toMilliseconds } from "./duration.js";

class Ticker extends Alarm<number> {
  readonly _step: number;

  constructor(step: Duration, options?: TimerOptions) {
    const name = checkOptions("ticker", options, TIMER_OPTIONS);
    super(name, options?.clock);
    this._step = toMilliseconds(step, name, "step");
    if (this._step < 1 || this._step === Infinity)
      rejectArgument(name, "step", step, "a finite duration of 1 ms or more");
  }

  _sample(): number {
    const now = this._agenda._now();
    let steps = Math.floor(now / this._step);
    // With a fractional step the division can round down, and a tick due now would be booked for ever.
    if ((steps + 1) * this._step <= now) steps++;
    this._agenda._book(this, (steps + 1) * this._step);
    return steps * this._step;
  }
}
blendIn(Ticker);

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

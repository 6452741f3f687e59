import { rejectArgument } from "../arguments.js";
import { CustomSource, Handle, passAsSignal } from "../graph/index.js";
import { type Duration, type Instant, toEpoch, toMilliseconds } from "./duration.js";
import { schedulerOf } from "./scheduler.js";

const NAME = "ManualClock";

/**
 * A clock that moves only when told to. Assign `value` to jump, or to put it back.
 *
 * @example
 * const clock = new ManualClock();
 * const timer = LazyTimer.initialize({ seconds: 5 }, { clock });
 * clock.advance({ seconds: 5 }); // timer.value is now true
 */
export class ManualClock extends Handle<number> {
  override name: string = NAME;
  /** @internal */
  readonly _source: CustomSource<number>;

  constructor(start: Instant = 0) {
    super();
    this._source = new CustomSource<number>({ _handle: this, _changesByItself: true }, toEpoch(start, NAME, "start"));
  }

  override get value(): number {
    return this._source.value;
  }

  override set value(instant: number) {
    this._source.value = instant;
  }

  /** Moves forward, stopping at each watched deadline in order, also those that are set on the way. */
  advance(duration: Duration): void {
    const distance = toMilliseconds(duration, this.name);
    if (distance < 0 || distance === Infinity) {
      rejectArgument(this.name, "duration", duration, "a finite duration of zero or more, or assign value");
    }
    const end = this.peek() + distance;
    const scheduler = schedulerOf(this);
    for (let due = scheduler._nextWatched(); due < end; due = scheduler._nextWatched()) {
      if (due > this.peek()) this.value = due;
      else scheduler._poll();
    }
    // An effect on the way may have advanced it further.
    this.value = Math.max(end, this.peek());
  }
}
passAsSignal(ManualClock);

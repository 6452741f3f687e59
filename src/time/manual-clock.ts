import { rejectArgument } from "../arguments.js";
import { blendIn, Face, Port } from "../graph/index.js";
import { agendaOf } from "./agenda.js";
import { type Duration, type Instant, toEpoch, toMilliseconds } from "./duration.js";

const NAME = "ManualClock";

/**
 * A clock that moves only when told to. Assign `value` to jump, or to put it back.
 *
 * @example
 * const clock = new ManualClock();
 * const timer = LazyTimer.initialize({ seconds: 5 }, { clock });
 * clock.advance({ seconds: 5 }); // timer.value is now true
 */
export class ManualClock extends Face<number> {
  override name: string = NAME;
  /** @internal */
  readonly _port: Port<number>;

  constructor(start: Instant = 0) {
    super();
    this._port = new Port<number>({ _face: this, _isTime: true }, toEpoch(start, NAME, "start"));
  }

  override get value(): number {
    return this._port.value;
  }

  override set value(instant: number) {
    this._port.value = instant;
  }

  /** Moves forward, stopping at each watched deadline in order, also those that are set on the way. */
  advance(duration: Duration): void {
    const distance = toMilliseconds(duration, this.name);
    if (distance < 0 || distance === Infinity) {
      rejectArgument(this.name, "duration", duration, "a finite duration of zero or more, or assign value");
    }
    const end = this.peek() + distance;
    const agenda = agendaOf(this);
    for (let due = agenda._nextWatched(); due < end; due = agenda._nextWatched()) {
      if (due > this.peek()) this.value = due;
      else agenda._poll();
    }
    // An effect on the way may have advanced it further.
    this.value = Math.max(end, this.peek());
  }
}
blendIn(ManualClock);

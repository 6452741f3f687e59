import {
  announce,
  type CustomSource,
  checkLayout,
  createSampled,
  Handle,
  lastValueOf,
  notePolledChange,
  type Pollable,
  passAsSignal,
  readSample,
  recheckUnwatched,
  type SourceRole,
} from "../graph/index.js";
import type { StaleReason } from "../reasons.js";
import { type Clock, checkClock } from "./clock.js";
import { type ClockScheduler, schedulerOf } from "./scheduler.js";

/** The options of a timer or a ticker. */
export interface TimerOptions {
  /** Default: `systemClock`. */
  clock?: Clock;
  name?: string;
}

export const TIMER_OPTIONS = { name: "string", clock: "" };

let created = 0;

/** A signal that is a function of the time, and knows when it next changes. */
export abstract class TimedSignal<T> extends Handle<T> implements SourceRole<T> {
  readonly _source: CustomSource<T> = createSampled(this);
  readonly _handle = this;
  readonly _changesByItself = true;
  readonly _order = created++;
  _scheduler: ClockScheduler;
  _pollables: readonly Pollable[];
  _due = Infinity;
  _index = -1;

  constructor(
    override name: string,
    clock: Clock | undefined,
  ) {
    super();
    checkLayout(name);
    this._scheduler = schedulerOf(checkClock(name, clock));
    this._pollables = this._scheduler._pollables;
  }

  abstract _sample(): T;

  override get value(): T {
    return readSample(this._source);
  }

  _onWatched(isWatched: boolean): void {
    const due = this._due;
    if (isWatched) this._scheduler._setDue(this, due);
    else {
      // Former targets schedule the deadline again if they are ever read, so no host timer has to stay.
      this._scheduler._setDue(this, Infinity);
      this._due = due;
      recheckUnwatched();
    }
  }

  _changed(): void {
    notePolledChange();
    announce(this._source);
  }
}

/** True from an instant on. Once seen true it stays so until it is moved, even if the clock is put back. */
export class Deadline extends TimedSignal<boolean> {
  _at = Infinity;
  /** Set if it is a lazy's expiry. */
  _reason: StaleReason | undefined = undefined;
  /** While this says so, a deadline that has passed is not raised. */
  _waits: (() => boolean) | undefined;

  constructor(name: string, clock: Clock | undefined) {
    super(name, clock);
    this._source._putQuietly(false);
  }

  _isPast(): boolean {
    return this._at < Infinity && this._at <= this._scheduler._now();
  }

  _sample(): boolean {
    const wasRaised = lastValueOf(this._source);
    const isPast = wasRaised || this._isPast();
    this._scheduler._setDue(this, isPast ? Infinity : this._at);
    return wasRaised || (isPast && !this._waits?.());
  }

  _now(): number {
    return this._scheduler._now();
  }

  /** Lowers it and moves it, telling nobody. */
  _moveTo(at: number): void {
    this._at = at;
    this._source._putQuietly(false);
    this._scheduler._setDue(this, at);
  }
}

/** Makes a deadline wait, past its time, while `waits` says so. `pollable` has to sample it when that may have ended. */
export function holdWhile(deadline: Deadline, waits: () => boolean, pollable: Pollable): void {
  deadline._waits = waits;
  deadline._pollables = [deadline._scheduler, pollable];
}

passAsSignal(TimedSignal);
passAsSignal(Deadline);

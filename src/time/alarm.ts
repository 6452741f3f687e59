import {
  announce,
  blendIn,
  checkLayout,
  createSampled,
  Face,
  lastValueOf,
  noteDiscovery,
  type Port,
  putQuietly,
  type Reach,
  readSample,
  recheckUnwatched,
  type Sampler,
  type StaleReason,
} from "../graph/index.js";
import { type Agenda, agendaOf } from "./agenda.js";
import { type Clock, checkClock } from "./clock.js";

/** The options of a timer or a ticker. */
export interface TimerOptions {
  /** Default: `systemClock`. */
  clock?: Clock;
  name?: string;
}

export const TIMER_OPTIONS = { name: "string", clock: "" };

let created = 0;

/** A signal that is a function of the time, and knows when it next changes. */
export abstract class Alarm<T> extends Face<T> implements Sampler<T> {
  readonly _port: Port<T> = createSampled(this);
  readonly _face = this;
  readonly _isTime = true;
  readonly _order = created++;
  _agenda: Agenda;
  _reach: Reach;
  _due = Infinity;
  _index = -1;

  constructor(
    override name: string,
    clock: Clock | undefined,
  ) {
    super();
    checkLayout(name);
    this._agenda = agendaOf(checkClock(name, clock));
    this._reach = this._agenda._reach;
  }

  abstract _sample(): T;

  override get value(): T {
    return readSample(this._port);
  }

  _targetsChanged(change: number): void {
    const due = this._due;
    if (change > 0) this._agenda._book(this, due);
    else if (change) {
      // Former targets book the deadline again if they are ever read, so no host timer has to stay.
      this._agenda._book(this, Infinity);
      this._due = due;
      recheckUnwatched();
    }
  }

  _changed(): void {
    noteDiscovery();
    announce(this._port);
  }
}

/** True from an instant on. Once seen true it stays so until it is moved, even if the clock is put back. */
export class Deadline extends Alarm<boolean> {
  _at = Infinity;
  /** Set if it is a lazy's expiry. */
  _reason: StaleReason | undefined;
  /** While this says so, a deadline that has passed is not raised. */
  _waits: (() => boolean) | undefined;

  constructor(name: string, clock: Clock | undefined) {
    super(name, clock);
    putQuietly(this._port, false);
  }

  _isPast(): boolean {
    return this._at < Infinity && this._at <= this._agenda._now();
  }

  _sample(): boolean {
    const wasRaised = lastValueOf(this._port);
    const isPast = wasRaised || this._isPast();
    this._agenda._book(this, isPast ? Infinity : this._at);
    return wasRaised || (isPast && !this._waits?.());
  }

  /** Lowers it and moves it, telling nobody. */
  _moveTo(at: number): void {
    this._at = at;
    putQuietly(this._port, false);
    this._agenda._book(this, at);
  }
}
blendIn(Alarm);
blendIn(Deadline);

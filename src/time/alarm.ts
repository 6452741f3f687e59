import { announce, recheckUnwatched } from "../graph/delivery.js";
import { blendIn, Core, checkLayout } from "../graph/internals.js";
import { Probe } from "../graph/probe.js";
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
export abstract class Alarm<T> extends Probe<T> {
  readonly _agenda: Agenda;
  readonly _order = created++;
  _due = Infinity;
  _index = -1;

  constructor(name: string, clock: Clock | undefined) {
    super(name);
    checkLayout(name);
    this._agenda = agendaOf(checkClock(name, clock));
  }

  _watchedChanged(): void {
    if (this[Core.targets]) this._agenda._book(this, this._due);
    else {
      // Former targets book the deadline again if they are ever read, so no host timer has to stay.
      const due = this._due;
      this._agenda._book(this, Infinity);
      this._due = due;
      recheckUnwatched();
    }
  }

  override _accept(value: T): void {
    super._accept(value);
    announce(this);
  }
}

/** True from an instant on. Once seen true it stays so until it is moved, even if the clock is put back. */
export class Deadline extends Alarm<boolean> {
  _at = Infinity;

  constructor(name: string, clock: Clock | undefined) {
    super(name, clock);
    this[Core.value] = false;
  }

  _isPast(): boolean {
    return this._at < Infinity && this._at <= this._agenda._now();
  }

  _sample(): boolean {
    const isRaised = this[Core.value] || this._isPast();
    this._agenda._book(this, isRaised ? Infinity : this._at);
    return isRaised;
  }

  /** Lowers it and moves it, telling nobody. */
  _moveTo(at: number): void {
    this._at = at;
    this[Core.value] = false;
    this._agenda._book(this, at);
  }
}
blendIn(Alarm);
blendIn(Deadline);

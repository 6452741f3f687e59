import { attempt } from "../errors.js";
import {
  fire,
  Gate,
  later,
  look,
  noteDiscovery,
  type Pollable,
  type Port,
  type Reach,
  type Source,
  sourcesOf,
  subjectOf,
  write,
} from "../graph/index.js";
import type { Clock, SampledClock } from "./clock.js";
import { type HeapEntry, place, remove } from "./heap.js";

/** A longer delay overflows `setTimeout`, which then fires at once. */
const LONGEST_DELAY = 2 ** 31 - 1;

export interface Appointment extends HeapEntry {
  readonly _port: Port;
}

/** The deadlines of one clock, and the single wake-up call that serves them all. */
export class Agenda implements Pollable {
  readonly _reach: Reach = [this];
  /** The watched deadlines. */
  readonly _heap: Appointment[] = [];
  /** The earliest unwatched deadline that a cached result rests on. It is only a number, so nothing leaks. */
  _horizon = Infinity;
  /** Whether the horizon needs a wake-up call too. Lazies poll, so only plain computeds ask for one. */
  _wakesForHorizon = false;
  _wakeAt = Infinity;
  /** What the wake-up call was made with: `setTimeout` changes when fake timers come or go. */
  _wakeHost: unknown;
  _wakeIsWatched = false;
  _cancelWake: (() => void) | undefined;
  _polledIn = 0;
  readonly _source: Source;

  /** A clock that was not made by `createClock` has no `_now` and no `_schedule`. */
  constructor(readonly _clock: Clock & Partial<SampledClock>) {
    this._source = _clock._port ?? (subjectOf(_clock) as unknown as Source);
  }

  _now(): number {
    return this._clock._now?.() ?? this._clock.peek();
  }

  _nextWatched(): number {
    return this._heap[0]?._due ?? Infinity;
  }

  /** Records when something next changes by itself. */
  _book(appointment: Appointment, due: number): void {
    appointment._due = due;
    if (appointment._port._isWatched() && due < Infinity) place(this._heap, appointment);
    else {
      // Any other clock moves by a write, which unwatched computeds notice by themselves.
      if (this._clock._now && due < this._horizon) this._horizon = due;
      else if (appointment._index < 0) return;
      remove(this._heap, appointment);
    }
    this._arm();
  }

  _poll(): void {
    const due = Math.min(this._horizon, this._nextWatched());
    const now = due < Infinity ? this._now() : -Infinity;
    if (now < due) return;
    // Whatever still rests on a later deadline books it again when it is next read.
    this._horizon = Infinity;
    this._wakesForHorizon = false;
    noteDiscovery();
    if (this._clock._now) fire(this._source);
    for (let next = this._heap[0]; next && next._due <= now; next = this._heap[0]) look(next._port);
    this._arm();
  }

  _keepCurrent(): void {
    this._wakesForHorizon = this._horizon < Infinity;
    this._arm();
  }

  /** A clock that is an ordinary signal was written. */
  _hear(duringRead?: boolean): void {
    // A clock computed from two signals cannot be read safely until the write has reached both.
    if (duringRead || sourcesOf(this._source)[0]) later(() => this._poll());
    else this._poll();
  }

  _arm(): void {
    const clock = this._clock;
    const isWatched = this._heap.length > 0;
    const wakeAt = clock._now ? Math.min(this._nextWatched(), this._wakesForHorizon ? this._horizon : Infinity) : 0;
    if (wakeAt === this._wakeAt && isWatched === this._wakeIsWatched && setTimeout === this._wakeHost) return;
    this._wakeAt = wakeAt;
    this._wakeIsWatched = isWatched;
    this._wakeHost = setTimeout;
    this._cancelWake?.();
    this._cancelWake = undefined;
    if (clock._schedule) {
      if (wakeAt === Infinity) return;
      const delay = Math.min(Math.max(wakeAt - this._now(), 0), LONGEST_DELAY);
      this._cancelWake = clock._schedule(() => attempt(() => write(() => this._wake())), delay, isWatched);
    } else if (isWatched) {
      const gate = new Gate((duringRead) => this._hear(duringRead));
      this._cancelWake = () => gate._close();
      gate._open(this._source);
    }
  }

  _wake(): void {
    // The call may be early, and then has to be made again for the same instant.
    this._wakeHost = undefined;
    this._poll();
    this._arm();
  }
}

const agendas = new WeakMap<Clock, Agenda>();

export function agendaOf(clock: Clock): Agenda {
  const agenda = agendas.get(clock) ?? new Agenda(clock);
  agendas.set(clock, agenda);
  return agenda;
}

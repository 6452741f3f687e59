import { attempt } from "../errors.js";
import { announce, deliverAfterBatch, later, recheckUnwatched, write } from "../graph/delivery.js";
import { Core, type Source, type Target } from "../graph/internals.js";
import { tap } from "../graph/observers.js";
import { type Pollable, pollables } from "../graph/polling.js";
import type { Clock, SampledClock } from "./clock.js";
import { type HeapEntry, place, remove } from "./heap.js";

/** A longer delay overflows `setTimeout`, which then fires at once. */
const LONGEST_DELAY = 2 ** 31 - 1;

export type Appointment = Source & HeapEntry;

/** The deadlines of one clock, and the single wake-up call that serves them all. */
export class Agenda implements Pollable, Target {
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
  readonly _reference: WeakRef<Pollable> = new WeakRef(this);

  /** A clock that was not made by `createClock` has no `_now` and no `_schedule`. */
  constructor(readonly _clock: Source<number> & Partial<SampledClock>) {}

  _now(): number {
    return this._clock._now?.() ?? this._clock.peek();
  }

  _nextWatched(): number {
    return this._heap[0]?._due ?? Infinity;
  }

  /** Records when a node next changes by itself. */
  _book(node: Appointment, due: number): void {
    node._due = due;
    if (node[Core.targets] && due < Infinity) place(this._heap, node);
    else {
      remove(this._heap, node);
      // Any other clock moves by a write, which unwatched computeds notice by themselves.
      if (this._clock._now && due < this._horizon) this._horizon = due;
    }
    this._arm();
  }

  _poll(): void {
    const now = this._now();
    if (now < this._horizon && now < this._nextWatched()) return;
    // Whatever still rests on a later deadline books it again when it is next read.
    this._horizon = Infinity;
    this._wakesForHorizon = false;
    if (this._clock._now) {
      this._clock[Core.version]++;
      announce(this._clock);
    } else recheckUnwatched();
    for (let next = this._heap[0]; next && next._due <= now; next = this._heap[0]) next[Core.refresh](true);
    this._arm();
  }

  _keepCurrent(): void {
    this._wakesForHorizon = this._horizon < Infinity;
    this._arm();
  }

  /** A clock that is an ordinary signal was written. */
  [Core.notify](duringRead?: boolean): void {
    // A computed cannot be read safely until the write has reached all of its sources.
    if (duringRead || this._clock[Core.sources]) later(() => this._poll());
    else this._poll();
    if (!duringRead) deliverAfterBatch();
  }

  _arm(): void {
    const clock = this._clock;
    const isWatched = this._heap.length > 0;
    if (isWatched || this._horizon < Infinity) pollables.add(this._reference);
    else pollables.delete(this._reference);

    const wakeAt = clock._now ? Math.min(this._nextWatched(), this._wakesForHorizon ? this._horizon : Infinity) : 0;
    if (wakeAt === this._wakeAt && isWatched === this._wakeIsWatched && setTimeout === this._wakeHost) return;
    this._wakeAt = wakeAt;
    this._wakeIsWatched = isWatched;
    this._wakeHost = setTimeout;
    this._cancelWake?.();
    this._cancelWake = undefined;
    if (!clock._schedule) {
      if (isWatched) this._cancelWake = tap(clock, this);
    } else if (wakeAt < Infinity) {
      const delay = Math.min(Math.max(wakeAt - this._now(), 0), LONGEST_DELAY);
      this._cancelWake = clock._schedule(() => attempt(() => write(() => this._wake())), delay, isWatched);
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
  const agenda = agendas.get(clock) ?? new Agenda(clock as Source<number>);
  agendas.set(clock, agenda);
  return agenda;
}

import { attempt } from "../errors.js";
import {
  type CustomSource,
  enqueue,
  fire,
  notePolledChange,
  type Pollable,
  Queue,
  type Source,
  sourcesOf,
  takeSample,
  Watcher,
  write,
} from "../graph/index.js";
import { subjectOf } from "../status/observers.js";
import type { Clock, SampledClock } from "./clock.js";
import { type HeapEntry, place, remove } from "./heap.js";

/** A longer delay overflows `setTimeout`, which then fires at once. */
const LONGEST_DELAY = 2 ** 31 - 1;

export interface Scheduled extends HeapEntry {
  readonly _source: CustomSource;
}

/** The deadlines of one clock, and the single wake-up call that serves them all. */
export class ClockScheduler implements Pollable {
  readonly _pollables: readonly Pollable[] = [this];
  /** The watched deadlines. */
  readonly _heap: Scheduled[] = [];
  /** The earliest unwatched deadline that a cached result depends on. It is only a number, so nothing leaks. */
  _nextUnwatched = Infinity;
  /** Whether that deadline needs a wake-up call too. Lazies poll, so only plain computeds ask for one. */
  _wakesForUnwatched = false;
  _wakeAt = Infinity;
  /** What the wake-up call was made with: `setTimeout` changes when fake timers come or go. */
  _wakeHost: unknown;
  _wakeIsWatched = false;
  _cancelWake: (() => void) | undefined;
  _polledIn = 0;
  readonly _source: Source;

  /** A clock that was not made by `createClock` has no `_now` and no `_schedule`. */
  constructor(readonly _clock: Clock & Partial<SampledClock>) {
    this._source = _clock._source ?? (subjectOf(_clock) as unknown as Source);
  }

  _now(): number {
    return this._clock._now?.() ?? this._clock.peek();
  }

  _nextWatched(): number {
    return this._heap[0]?._due ?? Infinity;
  }

  /** Records when something next changes by itself. */
  _setDue(scheduled: Scheduled, due: number): void {
    scheduled._due = due;
    if (scheduled._source._isWatched() && due < Infinity) place(this._heap, scheduled);
    else {
      // Any other clock moves by a write, which unwatched computeds notice by themselves.
      if (this._clock._now && due < this._nextUnwatched) this._nextUnwatched = due;
      else if (scheduled._index < 0) return;
      remove(this._heap, scheduled);
    }
    this._arm();
  }

  _poll(): void {
    const due = Math.min(this._nextUnwatched, this._nextWatched());
    const now = due < Infinity ? this._now() : -Infinity;
    if (now < due) return;
    // Whatever depends on a later deadline schedules it again when it is next read.
    this._nextUnwatched = Infinity;
    this._wakesForUnwatched = false;
    notePolledChange();
    if (this._clock._now) fire(this._source);
    for (let next = this._heap[0]; next && next._due <= now; next = this._heap[0]) takeSample(next._source);
    this._arm();
  }

  /** Makes every unwatched lazy over this clock check again at its next poll. */
  _recheckUnwatched(): void {
    this._nextUnwatched = -Infinity;
    this._arm();
  }

  _keepCurrent(): void {
    this._wakesForUnwatched = this._nextUnwatched < Infinity;
    this._arm();
  }

  /** A clock that is an ordinary signal was written. */
  _onClockWritten(duringRead?: boolean): void {
    // A clock computed from two signals cannot be read safely until the write has reached both.
    if (duringRead || sourcesOf(this._source)[0]) enqueue(Queue.verify, () => this._poll());
    else this._poll();
  }

  _arm(): void {
    const clock = this._clock;
    const isWatched = this._heap.length > 0;
    const wakeAt = clock._now
      ? Math.min(this._nextWatched(), this._wakesForUnwatched ? this._nextUnwatched : Infinity)
      : 0;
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
      const watcher = new Watcher((duringRead) => this._onClockWritten(duringRead));
      this._cancelWake = () => watcher._stop();
      watcher._watch(this._source);
    }
  }

  _wake(): void {
    // The call may be early, and then has to be made again for the same instant.
    this._wakeHost = undefined;
    this._poll();
    this._arm();
  }
}

const schedulers = new WeakMap<Clock, ClockScheduler>();

export function schedulerOf(clock: Clock): ClockScheduler {
  const scheduler = schedulers.get(clock) ?? new ClockScheduler(clock);
  schedulers.set(clock, scheduler);
  return scheduler;
}

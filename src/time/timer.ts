import { checkOptions } from "../arguments.js";
import { announce, fire, lastValueOf, passAsSignal, type Source, takeSample, write } from "../graph/index.js";
import type { Listenable } from "../listenable.js";
import type { ReadonlySignal } from "../peer.js";
import type { Part, PartKind } from "../scope/part.js";
import { emit, type Observable, type Observers, reviewUse } from "../status/observers.js";
import { readStatus, statusChanged } from "../status/status.js";
import { type Duration, type Instant, toEpoch, toMilliseconds } from "./duration.js";
import { Deadline, TIMER_OPTIONS, type TimerOptions } from "./timed-signal.js";

/** `raised` when the deadline passes, and `reset` whenever it is set. */
export type TimerEvent = { type: "raised"; source: LazyTimer } | { type: "reset"; source: LazyTimer };

/** A signal that is true from its deadline on. It is evaluated when read, so it needs no callback and no clean-up. */
export interface LazyTimer extends ReadonlySignal<boolean>, Listenable<TimerEvent> {
  readonly name: string;
  /** Whether the deadline has passed; the same as `value`. Reading does not consume it. */
  readonly signalRaised: boolean;
  /** The deadline in epoch milliseconds. */
  get nextSignal(): number;
  set nextSignal(instant: Instant);
  /** Sets the deadline to now + `duration`. Zero or less raises it at once. */
  reset(duration: Duration): void;
  /** Resets only if raised, and returns whether it did. */
  resetIfRaisedSignal(duration: Duration): boolean;
  /** Sets the deadline to never. */
  resetUnraisable(): void;
}

/** The ways to make a {@link LazyTimer}. */
export interface LazyTimerConstructor {
  /** A timer that is raised at `instant`. */
  new (instant: Instant, options?: TimerOptions): LazyTimer;
  /** A timer that is raised after `duration`. */
  initialize(duration: Duration, options?: TimerOptions): LazyTimer;
  /** A timer that is raised now. */
  initializeRaised(options?: TimerOptions): LazyTimer;
  /** A timer that is not raised until it is given a deadline. */
  initializeUnraised(options?: TimerOptions): LazyTimer;
}

const deadlineOf = (timer: TimerNode): number => timer._at;

class TimerNode extends Deadline implements Observable, Part {
  declare name: string;
  _observers: Observers | undefined;

  get _kind(): PartKind {
    return "timer";
  }

  constructor(instant: Instant, options?: TimerOptions) {
    super(checkOptions("timer", options, TIMER_OPTIONS), options?.clock);
    this._at = toEpoch(instant, this.name);
  }

  static initialize(duration: Duration, options?: TimerOptions): TimerNode {
    const timer = new TimerNode(Infinity, options);
    timer._at = timer._after(duration);
    // One that starts raised has been seen so, whatever the clock does next.
    timer._source._putQuietly(timer._isPast());
    return timer;
  }

  static initializeRaised(options?: TimerOptions): TimerNode {
    return TimerNode.initialize(0, options);
  }

  static initializeUnraised(options?: TimerOptions): TimerNode {
    return new TimerNode(Infinity, options);
  }

  get signalRaised(): boolean {
    return this.value;
  }

  get nextSignal(): number {
    return readStatus(this, deadlineOf);
  }

  set nextSignal(instant: Instant) {
    const at = toEpoch(instant, this.name);
    write(() => {
      // A deadline that passed unseen is still reported.
      const wasRaised = this.value;
      this._moveTo(at);
      emit(this, "reset");
      if (this._sample()) {
        this._source._putQuietly(true);
        emit(this, "raised");
      }
      if (wasRaised !== lastValueOf(this._source)) fire(this._source);
      // Nothing changed, but an unwatched computed has to schedule the new deadline.
      else announce(this._source);
      statusChanged(this);
    });
  }

  reset(duration: Duration): void {
    this.nextSignal = this._after(duration);
  }

  resetIfRaisedSignal(duration: Duration): boolean {
    const at = this._after(duration);
    const isRaised = this.peek();
    if (isRaised) this.nextSignal = at;
    return isRaised;
  }

  resetUnraisable(): void {
    this.nextSignal = Infinity;
  }

  _after(duration: Duration): number {
    return toMilliseconds(duration, this.name) + this._scheduler._now();
  }

  override _changed(): void {
    emit(this, "raised");
    super._changed();
  }

  _onTargetsChanged(): void {
    reviewUse(this);
  }

  _notice(): void {
    takeSample(this._source);
  }

  _watchedSource(): Source {
    return this._source;
  }
}
passAsSignal(TimerNode);

/**
 * A deadline as a signal.
 *
 * @example
 * const cooldown = LazyTimer.initializeRaised();
 * if (cooldown.resetIfRaisedSignal({ seconds: 5 })) sendEmail();
 */
export const LazyTimer = TimerNode as unknown as LazyTimerConstructor;

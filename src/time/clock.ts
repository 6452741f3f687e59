import { checkOptions, checkType, rejectArgument } from "../arguments.js";
import { CustomSource, Handle, passAsSignal } from "../graph/index.js";
import { type ReadonlySignal, Signal, untracked } from "../peer.js";
import { rootContext } from "../scope/context.js";

/** Any signal of epoch milliseconds. */
export type Clock = ReadonlySignal<number>;

/** Where a clock made by {@link createClock} gets the time. */
export interface ClockOptions {
  /** The time in epoch milliseconds. */
  now(): number;
  /** Calls `callback` after `delayMs`, and returns a function that cancels that. */
  schedule(callback: () => void, delayMs: number): () => void;
  name?: string;
}

/** A clock that moves by itself, so it has to be sampled, and woken for a deadline. */
export class SampledClock extends Handle<number> {
  /** Fired when a deadline passes. */
  readonly _source: CustomSource = new CustomSource({ _handle: this, _changesByItself: true });

  constructor(
    override name: string,
    public _now: () => number,
    readonly _schedule: (callback: () => void, delayMs: number, isWatched: boolean) => () => void,
  ) {
    super();
  }

  override get value(): number {
    this._source._track();
    return this._now();
  }
}
passAsSignal(SampledClock);

/**
 * A clock that samples `now()` on each read, and notifies its subscribers when a deadline passes.
 *
 * @example
 * const monotonic = createClock({
 *   now: () => performance.timeOrigin + performance.now(),
 *   schedule: (callback, delayMs) => {
 *     const id = setTimeout(callback, delayMs);
 *     return () => clearTimeout(id);
 *   },
 * });
 */
export function createClock(options: ClockOptions): Clock {
  const name = checkOptions("clock", options, { name: "string", now: "", schedule: "" });
  checkType(name, "now", options?.now, "function");
  checkType(name, "schedule", options.schedule, "function");
  return new SampledClock(
    name,
    () => untracked(() => options.now()),
    (callback, delayMs) => untracked(() => options.schedule(callback, delayMs)),
  );
}

// The globals are looked up on each call, so fake timers may come and go.
function scheduleOnHost(callback: () => void, delayMs: number, isWatched: boolean): () => void {
  const { clearTimeout: clear, document: page } = globalThis;
  const start = (): ReturnType<typeof setTimeout> => setTimeout(callback, delayMs);
  // One timer serves every request of a server. Made inside one, it would keep that request's context alive.
  const timeout = rootContext ? rootContext.runInAsyncScope(start) : start();
  if (!isWatched) (timeout as { unref?(): void }).unref?.();
  // A hidden tab's timers are throttled, so look again as soon as it is shown.
  page?.addEventListener("visibilitychange", callback);
  return () => {
    clear(timeout);
    page?.removeEventListener("visibilitychange", callback);
  };
}

/**
 * The default clock, on `Date.now` and at most one `setTimeout`.
 *
 * @example
 * const startedAt = systemClock.value;
 */
export const systemClock: Clock = new SampledClock("systemClock", () => Date.now(), scheduleOnHost);

export function checkClock(subject: string, clock: Clock = systemClock): Clock {
  const expected = "a signal of epoch milliseconds, from this copy of signals-core";
  return clock instanceof Signal ? clock : rejectArgument(subject, "clock", clock, expected);
}

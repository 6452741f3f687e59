import type { ReadonlySignal } from "@preact/signals-core";
import { checkOptions, checkType, rejectArgument } from "../arguments.js";
import { blendIn, Face, Port, Signal, untracked } from "../graph/index.js";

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
export class SampledClock extends Face<number> {
  /** Fired when a deadline passes. */
  readonly _port: Port = new Port({ _face: this, _isTime: true });

  constructor(
    override name: string,
    readonly _now: () => number,
    readonly _schedule: (callback: () => void, delayMs: number, isWatched: boolean) => () => void,
  ) {
    super();
  }

  override get value(): number {
    this._port._track();
    return this._now();
  }
}
blendIn(SampledClock);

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

type Host = { process?: { getBuiltinModule?(name: string): { AsyncLocalStorage?: { snapshot?(): typeof runHere } } } };
const runHere = <T>(run: () => T): T => run();

// One timer serves every request of a server. Made inside one, it would keep that request's `AsyncLocalStorage` alive.
const outsideRequests = (globalThis as Host).process
  ?.getBuiltinModule?.("async_hooks")
  ?.AsyncLocalStorage?.snapshot?.();

// The globals are looked up on each call, so fake timers may come and go.
function scheduleOnHost(callback: () => void, delayMs: number, isWatched: boolean): () => void {
  const { clearTimeout: clear, document: page } = globalThis;
  const timeout = (outsideRequests ?? runHere)(() => setTimeout(callback, delayMs));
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
  return clock instanceof Signal ? clock : rejectArgument(subject, "clock", clock, "a signal of epoch milliseconds");
}

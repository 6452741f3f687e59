import { checkOptions, checkType } from "../arguments.js";
import { moment } from "../moments.js";
import { failure, type Outcome } from "../promises.js";
import type { Context } from "../scope/context.js";
import type { Attempt } from "./attempt.js";
import type { LoadFailure } from "./confirmed.js";
import type { GetOptions } from "./types.js";

interface Leaver {
  _leave(reason: unknown): void;
}

// One listener for each signal. Eleven calls of `get` with one signal would otherwise make Node warn of a leak.
const waitingOn = new WeakMap<AbortSignal, Set<Leaver>>();

/** Those in this set are told to leave when the signal aborts. */
export function leaversOf(signal: AbortSignal): Set<Leaver> {
  const known = waitingOn.get(signal);
  if (known) return known;
  const leavers = new Set<Leaver>();
  waitingOn.set(signal, leavers);
  signal.addEventListener("abort", () => {
    for (const leaver of leavers) leaver._leave(signal.reason);
  });
  return leavers;
}

/** The signal in the options of a call such as `get`. It throws if that is aborted already. */
export function signalIn(subject: string, options: GetOptions | undefined): AbortSignal | undefined {
  checkOptions(subject, options, { signal: "object" });
  const signal = options?.signal;
  if (signal) checkType(subject, "signal", signal.addEventListener, "function");
  if (signal?.aborted) throw signal.reason;
  return signal;
}

/** Someone who has asked for the value. */
export interface ValueRequest<T> {
  readonly _resolve: (value: T) => void;
  readonly _reject: (error: unknown) => void;
  readonly _signal?: AbortSignal | undefined;
  /** The loader that asked, if it is one, and whether it depends on the answer. */
  readonly _loader?: Attempt<unknown> | undefined;
  readonly _isTracked?: boolean;
}

export function answerRequest<T>(request: ValueRequest<T>, outcome: Outcome<T>, failed?: LoadFailure): void {
  if (outcome._ok) request._resolve(outcome._value);
  else {
    if (request._loader && failed) request._loader._awaitedFailure = failed;
    request._reject(outcome._error);
  }
}

/** A caller that waits for a value. It outlives the loads that are superseded meanwhile. */
export class Awaiter<T> implements Leaver {
  readonly _askedAt = moment;
  /** Under "race" and "independent", the attempt that it started or adopted. */
  _attempt: Attempt<T> | undefined = undefined;
  readonly _groups: Set<Leaver>[];

  /** It is in `all` until it has its answer. `_onLeave` is called if it is aborted before that. */
  constructor(
    readonly _request: ValueRequest<T>,
    readonly _context: Context | undefined,
    all: Set<Awaiter<T>>,
    readonly _onLeave: (awaiter: Awaiter<T>) => void,
  ) {
    const { _signal: signal, _loader: loader } = _request;
    this._groups = signal ? [all, leaversOf(signal)] : [all];
    // A loader that waits here stops waiting when its own load is aborted.
    if (loader && _request._isTracked) {
      loader._waits ??= new Set();
      this._groups.push(loader._waits);
    }
    for (const group of this._groups) group.add(this);
  }

  _answer(outcome: Outcome<T>, failed?: LoadFailure): void {
    for (const group of this._groups) group.delete(this);
    answerRequest(this._request, outcome, failed);
  }

  _leave(reason: unknown): void {
    this._answer(failure(reason));
    this._onLeave(this);
  }
}

import { moment } from "../lazy/moments.js";

/** A promise that may be ignored: a prefetch that fails is not an unhandled rejection. */
export function ignorable<T>(executor: ConstructorParameters<typeof Promise<T>>[0]): Promise<T> {
  const promise = new Promise<T>(executor);
  promise.catch(() => {});
  return promise;
}

// One listener for each signal. A loader that awaits eleven lazies would otherwise make Node warn of a leak.
const waitingOn = new WeakMap<AbortSignal, Set<Awaiter<never>>>();

function awaitersOf(signal: AbortSignal): Set<Awaiter<never>> {
  const known = waitingOn.get(signal);
  if (known) return known;
  const awaiters = new Set<Awaiter<never>>();
  waitingOn.set(signal, awaiters);
  signal.addEventListener("abort", () => {
    for (const awaiter of awaiters) {
      awaiter._answer(false, signal.reason);
      awaiter._onLeave();
    }
  });
  return awaiters;
}

/** A caller that waits for a value. It outlives the loads that are superseded meanwhile. */
export class Awaiter<T> {
  readonly _askedAt = moment;
  /** Under "race" and "independent", the attempt that it started or adopted. */
  _attempt: object | undefined;
  /** The load whose loader it is, if it is one. */
  _caller: { _goodUntil: number } | undefined;
  readonly _groups: Set<Awaiter<never>>[];

  /** It is in `all` until it has its answer. `_onLeave` is called if one of the signals aborts before that. */
  constructor(
    readonly _resolve: (value: T) => void,
    readonly _reject: (error: unknown) => void,
    all: Set<Awaiter<T>>,
    signals: readonly (AbortSignal | undefined)[],
    readonly _onLeave: () => void,
  ) {
    this._groups = [all, ...signals.flatMap((signal) => (signal ? [awaitersOf(signal)] : []))];
    for (const group of this._groups) group.add(this);
  }

  _answer(succeeded: boolean, outcome: unknown): void {
    for (const group of this._groups) group.delete(this);
    (succeeded ? this._resolve : this._reject)(outcome as T);
  }
}

import type { Load } from "./load.js";

/** A caller that waits for a value. It outlives the loads that are superseded meanwhile. */
export class Awaiter<T> {
  /** The load that it started or adopted. */
  _load?: Load<T>;
  readonly _stopListening: () => void;

  /** `leave` is called if one of the signals aborts before the answer. */
  constructor(
    readonly _resolve: (value: T) => void,
    readonly _reject: (error: unknown) => void,
    signals: readonly (AbortSignal | undefined)[],
    leave: (awaiter: Awaiter<T>) => void,
  ) {
    const onAbort = (): void => {
      this._answer(false, signals.find((signal) => signal?.aborted)?.reason);
      leave(this);
    };
    for (const signal of signals) signal?.addEventListener("abort", onAbort);
    this._stopListening = () => {
      for (const signal of signals) signal?.removeEventListener("abort", onAbort);
    };
  }

  _answer(succeeded: boolean, outcome: unknown): void {
    this._stopListening();
    (succeeded ? this._resolve : this._reject)(outcome as T);
  }
}

/** A promise that may be ignored: a prefetch that fails is not an unhandled rejection. */
export function ignorable<T>(executor: ConstructorParameters<typeof Promise<T>>[0]): Promise<T> {
  const promise = new Promise<T>(executor);
  promise.catch(() => {});
  return promise;
}

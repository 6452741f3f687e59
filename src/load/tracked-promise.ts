// Goes on tracking a loader's reads after it awaits a promise of ours.
//
// `await promise` reads the promise's `constructor` and then its `then`, while the loader is still running. That tells
// who awaits it. When the promise settles, one microtask starts tracking, the next is the loader's continuation, and a
// third stops. The three are queued together, so nobody else's code can run between them.

import { soon } from "../errors.js";
import { currentReader } from "../graph/index.js";
import { untracked } from "../peer.js";
import { ignorable } from "../promises.js";

/** One call of a loader. */
export interface TrackedCall {
  readonly _node: object;
  _track<Result>(read: () => Result): Result;
  /** Tracks what is read until the returned function is called. */
  _resumeTracking(): () => void;
}

/** The call whose code is on the stack. */
export const loaderOnStack: { _call: TrackedCall | undefined } = { _call: undefined };

/** The call that would depend on a signal that was read now. */
export function readingCall(): TrackedCall | undefined {
  const call = loaderOnStack._call;
  return call && currentReader() === call._node ? call : undefined;
}

type Callback = ((outcome: unknown) => unknown) | null | undefined;

/** The promises that `track` gave, and whose call each belongs to. */
const trackedFor = new WeakMap<object, TrackedCall>();

/** The call that has just read a promise's `constructor`. */
let awaiting: TrackedCall | undefined;

function subscribe(promise: Promise<unknown>, onValue: Callback, onError: Callback): Promise<unknown> {
  const derived = Promise.prototype.then.call(promise, onValue, onError);
  // The built-in `then` reads `constructor` too.
  awaiting = undefined;
  return derived;
}

/** `resume` is the engine's function that queues the continuation of an `await`. */
const aroundContinuation =
  (call: TrackedCall, resume: Callback): Callback =>
  (outcome) => {
    let stop: () => void;
    soon(() => {
      stop = call._resumeTracking();
    });
    resume?.(outcome);
    soon(() => stop());
  };

const trackedCallback = (call: TrackedCall, callback: Callback): Callback =>
  typeof callback === "function" ? (outcome) => call._track(() => callback(outcome)) : callback;

export class TrackedPromise<T> extends Promise<T> {}

Object.defineProperties(TrackedPromise.prototype, {
  constructor: {
    get(this: object) {
      // `await track(promise)` may come after an `await` that ended the tracking.
      awaiting = readingCall() ?? trackedFor.get(this);
      // Given `Promise`, `await` would skip `then`. That is right for any code but a loader's.
      return awaiting ? TrackedPromise : Promise;
    },
  },
  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  then: {
    get() {
      const awaiter = awaiting;
      awaiting = undefined;
      return function (this: Promise<unknown>, onValue: Callback, onError: Callback): Promise<unknown> {
        // A loader's own `.then()` is called while it runs. That of an `await` is called from a microtask.
        const caller = readingCall();
        if (caller) return subscribe(this, trackedCallback(caller, onValue), trackedCallback(caller, onError));
        if (!awaiter) return subscribe(this, onValue, onError);
        return subscribe(this, aroundContinuation(awaiter, onValue), aroundContinuation(awaiter, onError));
      };
    },
  },
});

/** A promise like `work`, after whose `await` the reads of `call` are tracked. */
export function resuming<T>(call: TrackedCall, work: PromiseLike<T>): Promise<T> {
  const promise = new TrackedPromise<T>((resolve, reject) => void untracked(() => work.then(resolve, reject)));
  trackedFor.set(promise, call);
  // Only an `await` in the code that is running now is known to be the loader's.
  soon(() => trackedFor.delete(promise));
  return promise;
}

type Executor<T> = (resolve: (value: T | PromiseLike<T>) => void, reject: (error: unknown) => void) => void;

/** A promise that may be ignored. If it `isTracked`, a loader that awaits it goes on being tracked. */
export function createAnswer<T>(executor: Executor<T>, isTracked = !!loaderOnStack._call): Promise<T> {
  const promise = isTracked ? new TrackedPromise(executor) : new Promise(executor);
  untracked(() => ignorable(promise));
  return promise;
}

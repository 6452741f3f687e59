import type { ReadonlySignal } from "@preact/signals-core";
import { rejectArgument } from "../arguments.js";
import { blendIn, checkLayout, Face, lastValueOf, Port, type Role, untracked } from "../graph/index.js";
import { Failure, unwrap } from "./failure.js";

interface Unsubscribable {
  unsubscribe(): void;
}

/** An observable, of RxJS or of any other library. */
export interface Subscribable<T> {
  subscribe(observer: Partial<{ next: (value: T) => void; error: (error: unknown) => void }>): Unsubscribable;
}

class Latest<T> extends Face<T> implements Role<T | Failure> {
  readonly _port: Port<T | Failure>;
  readonly _face = this;
  _subscription: Unsubscribable | undefined;

  constructor(
    override name: string,
    readonly _observable: Subscribable<T>,
    initial: T,
  ) {
    super();
    this._port = new Port<T | Failure>(this, initial);
  }

  override get value(): T {
    return unwrap(this._port.value);
  }

  _targetsChanged(change: number): void {
    const next = (value: T | Failure): void => {
      if (!Object.is(value, lastValueOf(this._port))) this._port.value = value;
    };
    untracked(() => {
      if (change > 0)
        this._subscription = this._observable.subscribe({ next, error: (error) => next(new Failure(error)) });
      else if (change) this._subscription?.unsubscribe();
    });
  }
}
blendIn(Latest);

/**
 * As RxJS's `fromObservable`, for any library: a signal of the latest value. It subscribes only while it is watched, and otherwise keeps its last
 * value. After an error, a read throws that error, until a later subscription emits.
 *
 * @example
 * const width = fromSubscribable<number>(widths, 0);
 */
export function fromSubscribable<T, Initial = T>(
  observable: Subscribable<T>,
  initial: Initial,
  { name = "fromObservable" }: { name?: string } = {},
): ReadonlySignal<T | Initial> & { readonly name: string } {
  if (typeof observable?.subscribe !== "function") {
    rejectArgument(name, "observable", observable, "something with a subscribe method");
  }
  checkLayout(name);
  return new Latest<T | Initial>(name, observable, initial);
}

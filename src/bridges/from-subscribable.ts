import { rejectArgument } from "../arguments.js";
import { CustomSource, checkLayout, Handle, lastValueOf, passAsSignal, type SourceRole } from "../graph/index.js";
import { type ReadonlySignal, untracked } from "../peer.js";
import { Failure, unwrap } from "./failure.js";

interface Unsubscribable {
  unsubscribe(): void;
}

/** An observable, of RxJS or of any other library. */
export interface Subscribable<T> {
  subscribe(observer: Partial<{ next: (value: T) => void; error: (error: unknown) => void }>): Unsubscribable;
}

class Latest<T> extends Handle<T> implements SourceRole<T | Failure> {
  readonly _source: CustomSource<T | Failure>;
  readonly _handle = this;
  _subscription: Unsubscribable | undefined;

  constructor(
    override name: string,
    readonly _observable: Subscribable<T>,
    initial: T,
  ) {
    super();
    this._source = new CustomSource<T | Failure>(this, initial);
  }

  override get value(): T {
    return unwrap(this._source.value);
  }

  _onWatched(isWatched: boolean): void {
    const next = (value: T | Failure): void => {
      if (!Object.is(value, lastValueOf(this._source))) this._source.value = value;
    };
    untracked(() => {
      if (!isWatched) this._subscription?.unsubscribe();
      else this._subscription = this._observable.subscribe({ next, error: (error) => next(new Failure(error)) });
    });
  }
}
passAsSignal(Latest);

/**
 * A signal of an observable's latest value. It subscribes only while it is watched, and otherwise keeps its last value.
 * After an error, a read throws that error, until a later subscription emits.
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

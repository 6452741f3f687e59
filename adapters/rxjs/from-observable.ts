import { LazyError, type ReadonlySignal, signal } from "lazy-signals";
import type { Subscribable, Unsubscribable } from "rxjs";

class Failure {
  constructor(readonly error: unknown) {}
}

/**
 * A signal of an observable's latest value. It subscribes only while it is watched, and otherwise keeps its last
 * value. After an error, a read throws that error, until a later subscription emits.
 *
 * @example
 * const width = fromObservable(resizes$.pipe(map(() => innerWidth)), innerWidth);
 */
export function fromObservable<T, Initial = T>(
  observable: Subscribable<T>,
  initial: Initial,
  { name = "fromObservable" }: { name?: string } = {},
): ReadonlySignal<T | Initial> & { readonly name: string } {
  if (typeof observable?.subscribe !== "function") {
    throw new LazyError("INVALID_ARGUMENT", name, "got an invalid observable. Pass something with a subscribe method.");
  }
  let subscription: Unsubscribable | undefined;
  let held: unknown = initial;

  const latest = signal<unknown>(initial, {
    name,
    watched() {
      subscription = observable.subscribe({ next: store, error: (error) => store(new Failure(error)) });
    },
    unwatched: () => subscription?.unsubscribe(),
  });
  const plainSignal = Object.getPrototypeOf(latest);

  function store(value: unknown): void {
    if (Object.is(value, held)) return;
    held = value;
    Reflect.set(plainSignal, "value", value, latest);
  }

  // The signal itself is handed out, and not a computed over it, so that a stale reason can name it.
  return Object.defineProperty(latest, "value", {
    get(): unknown {
      const value = Reflect.get(plainSignal, "value", latest);
      if (value instanceof Failure) throw value.error;
      return value;
    },
  }) as ReadonlySignal<T | Initial> & { name: string };
}

import { fromSubscribable, type ReadonlySignal } from "lazy-signals";
import type { Observable, Subscribable } from "rxjs";

/**
 * A signal of an observable's latest value. It subscribes only while it is watched, and otherwise keeps its last
 * value. After an error, a read throws that error, until a later subscription emits.
 *
 * @example
 * const width = fromObservable(resizes$.pipe(map(() => innerWidth)), innerWidth);
 */
export function fromObservable<T, Initial = T>(
  observable: Observable<T> | Subscribable<T>,
  initial: Initial,
  options?: { name?: string },
): ReadonlySignal<T | Initial> & { readonly name: string } {
  return fromSubscribable<T, Initial>(observable, initial, options);
}

import { computed, effect, type ReadonlySignal, signal, untracked } from "lazy-signals";
import { useEffect, useMemo, useState, useSyncExternalStore } from "react";
import { checkReadable, readFrom } from "../common/readable.js";

/**
 * One subscription for the life of a component. An inline function is new at each render, and moving the subscription
 * to it must never leave a source unwatched in between: that would abort its load, or restart its observable.
 */
function createFollower(first: ReadonlySignal<unknown>) {
  const followed = signal(first);
  const subscribe = (onChange: () => void): (() => void) =>
    effect(() => {
      try {
        followed.value.value;
      } catch {
        // The render reads it again, and throws where an error boundary can catch it.
      }
      untracked(onChange);
    });
  return { followed, subscribe };
}

/**
 * The value of a signal, or of a function that reads signals, which may be inline. The component renders again when
 * that changes.
 *
 * @example
 * const total = useValue(cartTotal);
 * const isStale = useValue(() => report.state === "stale");
 */
export function useValue<T>(read: () => T): T;
export function useValue<T>(source: ReadonlySignal<T>): T;
export function useValue<T>(source: ReadonlySignal<T> | (() => T)): T {
  checkReadable("useValue", source);
  // The computed gives React the stable snapshot that it needs, even of a function that returns new objects.
  const [view, getSnapshot] = useMemo(() => {
    const derived = computed(() => readFrom(source));
    return [derived, () => derived.peek()] as const;
  }, [source]);
  const [{ followed, subscribe }] = useState(() => createFollower(view));
  // Not during the render, which React may discard.
  useEffect(() => {
    followed.value = view;
  }, [followed, view]);
  return useSyncExternalStore(subscribe, getSnapshot, getSnapshot);
}

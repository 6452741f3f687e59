import { type AsyncLazy, LazyError } from "lazy-signals";
import { use, useCallback } from "react";
import { useValue } from "./use-value.js";

/** React marks a promise with its outcome, and reads a marked one without suspending. */
type Marked = Promise<unknown> & { status?: string };

const SETTLED: Marked = Object.assign(Promise.resolve(), { status: "fulfilled", value: undefined });

/** When React replays a render that suspended, it expects the same promise again. */
const suspendedOn = new WeakMap<object, Marked>();

/**
 * The value of an async lazy. It suspends, or throws the load's error, only while no value is held: during a reload
 * the last good value stays on screen.
 *
 * @example
 * const { name } = useSuspenseValue(customer(id));
 */
export function useSuspenseValue<T>(source: AsyncLazy<T>): T {
  if (!source?.get) {
    throw new LazyError("INVALID_ARGUMENT", "useSuspenseValue", "got an invalid source. Pass an async lazy.");
  }
  const read = useCallback(
    () => ({ value: source.value, pending: source.isValueCreated ? undefined : source.promise }),
    [source],
  );
  const { value, pending } = useValue(read);
  if (pending) suspendedOn.set(source, pending);
  const last = suspendedOn.get(source);
  // `use` has to be called on every render.
  const awaited = use((pending ?? (last?.status === "fulfilled" ? last : SETTLED)) as Promise<unknown>);
  return (pending ? awaited : value) as T;
}

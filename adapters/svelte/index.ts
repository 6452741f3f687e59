import { LazyError, type Signal } from "lazy-signals";
import { refuseForeignSignal } from "../common/readable.js";

/** Svelte's contract for a store that can be bound. */
export interface Writable<T> {
  subscribe(run: (value: T) => void): () => void;
  set(value: T): void;
  update(change: (value: T) => T): void;
}

/** A copy of the arrays and plain objects. Anything else is replaced whole, so it can be shared. */
function thaw<T>(value: T): T {
  if (Array.isArray(value)) return value.map(thaw) as T;
  const prototype = typeof value === "object" && value && Object.getPrototypeOf(value);
  if (!value || prototype === false || (prototype && Object.getPrototypeOf(prototype))) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, thaw(part)])) as T;
}

/**
 * A store for `bind:value={$address.city}`. Svelte changes that object in place and then sets it, which a frozen
 * snapshot refuses and a plain signal does not notice. So this store hands out copies.
 *
 * @example
 * const address = writable(form.field("address"));
 */
export function writable<T>(source: Signal<T>): Writable<T> {
  if (!source?.peek) throw new LazyError("INVALID_ARGUMENT", "writable", "got an invalid source. Pass a signal.");
  refuseForeignSignal("writable", source);
  const set = (value: T): void => {
    source.value = thaw(value);
  };
  return {
    subscribe: (run) => source.subscribe((value) => run(thaw(value))),
    set,
    update: (change) => set(change(thaw(source.peek()))),
  };
}

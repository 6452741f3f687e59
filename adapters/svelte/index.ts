import { editableCopy, LazyError, type Signal } from "lazy-signals";
import { refuseForeignSignal } from "../common/readable.js";

/** Svelte's contract for a store that can be bound. */
export interface Writable<T> {
  subscribe(run: (value: T) => void): () => void;
  set(value: T): void;
  update(change: (value: T) => T): void;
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
    source.value = editableCopy(value);
  };
  return {
    subscribe: (run) => source.subscribe((value) => run(editableCopy(value))),
    set,
    update: (change) => set(change(editableCopy(source.peek()))),
  };
}

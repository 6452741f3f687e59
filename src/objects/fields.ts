import { checkSignal } from "../arguments.js";
import type { ReadonlySignal, Signal } from "../peer.js";
import { computed } from "../signals.js";

/** A signal for each field. It may be `undefined` if the record may be missing, as an async lazy's is at first. */
export type Fields<T> = {
  readonly [Key in keyof NonNullable<T> & string]: ReadonlySignal<
    NonNullable<T>[Key] | (T extends object ? never : undefined)
  >;
};

/** Stands in for NaN, which signals-core takes for a change every time. */
const NOT_A_NUMBER = {};

function fieldOf(source: Signal<unknown>, key: string): ReadonlySignal<unknown> {
  const comparable = computed(() => {
    const value = (source.value as Record<string, unknown> | undefined)?.[key];
    return Number.isNaN(value) ? NOT_A_NUMBER : value;
  });
  return computed(() => (comparable.value === NOT_A_NUMBER ? NaN : comparable.value), {
    name: `${source.name}.${key}`,
  });
}

/**
 * A read-only signal for each field of a lazy record. One run serves them all, and each wakes only for its own field.
 *
 * @example
 * const { name, email } = fields(lazyAsync(() => api.customer(7)));
 * effect(() => console.log(name.value));
 */
export function fields<T extends object | null | undefined>(source: ReadonlySignal<T>): Fields<T> {
  checkSignal("fields", "source", source, "a lazy or an async lazy");
  // The keys are not known until the source has run, so each signal is made when it is asked for.
  return new Proxy(Object.create(null), {
    get(made: Record<PropertyKey, unknown>, key): unknown {
      if (typeof key === "string") made[key] ??= fieldOf(source as Signal<unknown>, key);
      return made[key];
    },
    set: () => false,
  }) as Fields<T>;
}

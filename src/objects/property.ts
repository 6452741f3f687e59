// What `@lazyProperty` and `defineLazy` share: a getter that keeps one lazy for each instance, outside the instance.
import { checkOptions } from "../arguments.js";
import { LazyError } from "../errors.js";
import { LAZY_OPTIONS, lazy } from "../lazy/lazy.js";
import type { Lazy, LazyOptions } from "../lazy/types.js";
import { inScope } from "../scope/owner.js";

export interface LazyAccessor<T> {
  get(this: object): T;
  set(this: object, value: T): void;
}

const lookups = new WeakMap<object, (instance: object) => unknown>();

/** An object and Vue's proxies around it are one instance. */
function unwrap(instance: object): object {
  const raw = (instance as { __v_raw?: object }).__v_raw;
  return raw ? unwrap(raw) : instance;
}

export function createAccessor<T>(
  key: PropertyKey,
  factory: (instance: object) => T,
  options: LazyOptions<T> | undefined,
): LazyAccessor<T> {
  const named = { ...options, name: checkOptions(String(key), options, LAZY_OPTIONS) };
  // A bad factory or option is rejected where it is written, and not at some later read.
  inScope(undefined, () => lazy(factory as () => T, named));
  const lazies = new WeakMap<object, Lazy<T>>();

  function lookUp(receiver: object): Lazy<T> {
    const instance = unwrap(receiver);
    let found = lazies.get(instance);
    if (!found) {
      // The instance may be shared, so the store that happens to read the property first does not own it.
      found = inScope(undefined, () => lazy(() => factory(instance), named));
      lazies.set(instance, found);
    }
    return found;
  }

  const accessor: LazyAccessor<T> = {
    get() {
      return lookUp(this).value;
    },
    set(value) {
      lookUp(this).set(value);
    },
  };
  lookups.set(accessor.get, lookUp);
  return accessor;
}

/**
 * The lazy behind a lazy property. It runs nothing.
 *
 * @example
 * lazyOf(zebra, "stripeCount").invalidate();
 */
export function lazyOf<Owner extends object, Key extends keyof Owner>(object: Owner, key: Key): Lazy<Owner[Key]> {
  let descriptor: PropertyDescriptor | undefined;
  for (let owner: object = object; owner && !descriptor; owner = Object.getPrototypeOf(owner)) {
    descriptor = Object.getOwnPropertyDescriptor(owner, key);
  }
  const lookUp = lookups.get(descriptor?.get as object);
  if (lookUp) return lookUp(object) as Lazy<Owner[Key]>;
  throw new LazyError("INVALID_ARGUMENT", String(key), "is not a lazy property. Use @lazyProperty or defineLazy.");
}

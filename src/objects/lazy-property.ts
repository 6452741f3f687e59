import { LazyError } from "../errors.js";
import type { LazyOptions } from "../lazy/types.js";
import { createAccessor } from "./property.js";

/** A decorator for a getter, in its standard and its legacy form. */
export interface LazyPropertyDecorator<Value = unknown> {
  <This, T extends Value>(getter: (this: This) => T, context: ClassGetterDecoratorContext<This, T>): (this: This) => T;
  <T extends Value>(
    target: object,
    key: PropertyKey,
    descriptor: TypedPropertyDescriptor<T>,
  ): TypedPropertyDescriptor<T>;
}

/** The type of {@link lazyProperty}: a decorator, or a function from options to one. */
export interface LazyProperty extends LazyPropertyDecorator {
  <Value = unknown>(options?: LazyOptions<Value>): LazyPropertyDecorator<Value>;
}

type Getter = (this: object) => unknown;

function decorate(options: LazyOptions<unknown> | undefined, [target, context, descriptor]: unknown[]): unknown {
  const standard = typeof context === "object" ? (context as DecoratorContext) : undefined;
  // A legacy class decorator gets no key.
  const key = (standard ? standard.name : (context ?? (target as Getter).name)) as PropertyKey;
  const getter = standard ? standard.kind === "getter" && target : (descriptor as PropertyDescriptor | undefined)?.get;
  if (!getter) {
    const remedy = "Put @lazyProperty on a getter, or use defineLazy.";
    throw new LazyError("INVALID_ARGUMENT", String(key), `is not a getter. ${remedy}`);
  }
  const { get } = createAccessor(key, (instance) => (getter as Getter).call(instance), options);
  return standard ? get : { ...(descriptor as PropertyDescriptor), get };
}

/**
 * Makes a getter lazy: it runs on first use, and again only after a signal that it read has changed.
 *
 * @example
 * class Zebra {
 *   \@lazyProperty get stripeCount() { return countStripes(); }
 *   \@lazyProperty({ ttl: { minutes: 5 } }) get position() { return locate(this); }
 * }
 */
export const lazyProperty = ((...args: unknown[]): unknown =>
  args.length > 1 || typeof args[0] === "function"
    ? decorate(undefined, args)
    : (...decorated: unknown[]) => decorate(args[0] as LazyOptions<unknown>, decorated)) as LazyProperty;

import { checkType, rejectArgument } from "../arguments.js";
import { LazyError } from "../errors.js";
import type { LazyOptions } from "../lazy/types.js";
import { createAccessor } from "./property.js";

/** A factory for each property. It gets the instance as `this`, and as its argument. */
export type PropertyFactories<Target> = Record<PropertyKey, (this: Target, instance: Target) => unknown>;

/** The properties that such factories give. */
export type LazyProperties<Factories> = {
  -readonly [Key in keyof Factories]: Factories[Key] extends (...args: never[]) => infer Value ? Value : never;
};

/**
 * Adds assignable lazy properties, and returns the target. On a prototype, each instance gets its own values.
 * Like a class's getters they are not enumerable, so copying or logging the object runs nothing.
 *
 * @example
 * const shop = defineLazy({}, { orders: (): Order[] => [], customers: () => new Map<number, Customer>() });
 * shop.orders.push(order);
 */
export function defineLazy<Target extends object, Factories extends PropertyFactories<Target>>(
  target: Target,
  factories: Factories,
  options?: Omit<LazyOptions<unknown>, "name">,
): Target & LazyProperties<Factories> {
  if (Object(target) !== target) rejectArgument("defineLazy", "target", target, "an object");
  checkType("defineLazy", "factories", factories, "object");
  // Every descriptor is made before any is defined, so that one bad entry changes nothing.
  const descriptors = Reflect.ownKeys(factories).map((key): [PropertyKey, PropertyDescriptor] => {
    const factory = factories[key] as (this: object, instance: object) => unknown;
    checkType(String(key), "factory", factory, "function");
    if (!(Object.getOwnPropertyDescriptor(target, key)?.configurable ?? Object.isExtensible(target))) {
      throw new LazyError("INVALID_ARGUMENT", String(key), "cannot be defined on this object. Use its prototype.");
    }
    const accessor = createAccessor(key, (instance) => factory.call(instance, instance), options);
    return [key, { ...accessor, configurable: true, enumerable: false }];
  });
  return Object.defineProperties(target, Object.fromEntries(descriptors)) as Target & LazyProperties<Factories>;
}

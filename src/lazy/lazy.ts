import { LazyNode } from "./node.js";
import { SHARED_OPTIONS } from "./policy.js";
import type { Lazy, LazyOptions } from "./types.js";

export const LAZY_OPTIONS = { ...SHARED_OPTIONS, cacheErrors: "boolean" };

/**
 * A value that is computed only when it is read, and can be asked whether it is stale without being computed.
 *
 * @example
 * const total = lazy(() => sum(rows.value), { name: "total" });
 * total.value; // runs the factory
 * rows.value = [];
 * total.state; // "stale", and nothing ran
 */
export function lazy<T>(factory: () => T, options?: LazyOptions<T>): Lazy<T> {
  return new LazyNode(factory, options, LAZY_OPTIONS, "lazy") as unknown as Lazy<T>;
}

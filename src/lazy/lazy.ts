import { checkOptions, checkType } from "../arguments.js";
import { currentOwner } from "../scope/owner.js";
import { LazyNode } from "./node.js";
import { createPolicy, SHARED_OPTIONS } from "./policy.js";
import type { Lazy, LazyOptions } from "./types.js";

export const LAZY_OPTIONS = { ...SHARED_OPTIONS, cacheErrors: "boolean" };

/** A sync lazy's node. The options must have been checked. */
export function createNode<T>(factory: () => T, name: string, options: LazyOptions<T> | undefined): LazyNode<T> {
  checkType(name, "factory", factory, "function");
  const owner = currentOwner();
  const policy = options && createPolicy(name, options, owner);
  /** Makes the run depend on the lazy's tags and expiry, and gives what it makes to the lazy's owner. */
  function prepared(this: unknown): T {
    policy?._beginRun();
    return owner ? owner._run(() => factory.call(this)) : factory.call(this);
  }
  const node = new LazyNode(owner || policy?._tagging || policy?._expiry ? prepared : factory, name, policy);
  owner?._adopt(node);
  return node;
}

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
  return createNode(factory, checkOptions("lazy", options, LAZY_OPTIONS), options) as unknown as Lazy<T>;
}

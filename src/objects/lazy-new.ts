import { checkType } from "../arguments.js";
import { lazy } from "../lazy/lazy.js";
import type { Lazy } from "../lazy/types.js";
import { untracked } from "../peer.js";

/**
 * An instance that is constructed on first use. The constructor runs untracked: a signal that it happens to read
 * does not replace the instance.
 *
 * @example
 * const pool = lazyNew(WorkerPool, "search.js", 4);
 * pool.value.run(query);
 */
export function lazyNew<Args extends unknown[], T>(Class: new (...args: Args) => T, ...args: Args): Lazy<T> {
  checkType("lazyNew", "class", Class, "function");
  return lazy(() => untracked(() => new Class(...args)), { name: String(Class.name || "lazyNew") });
}

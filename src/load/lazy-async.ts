import { checkOptions } from "../arguments.js";
import { currentOwner } from "../scope/owner.js";
import { AsyncHandle } from "./handle.js";
import { ASYNC_OPTIONS } from "./settings.js";
import type { AsyncLazy, AsyncLazyOptions, Loader } from "./types.js";

/**
 * A value that is loaded only when it is read. An invalidation during a load aborts it, and is never lost.
 *
 * @example
 * const user = lazyAsync(({ signal }) => api.user(id.value, { signal }), { ttl: { seconds: 30 }, retry: 3 });
 * user.value; // undefined for now, and the load starts
 * await user.get();
 */
export function lazyAsync<T>(loader: Loader<T>, options?: AsyncLazyOptions<T>): AsyncLazy<T> {
  const handle = new AsyncHandle(checkOptions("lazyAsync", options, ASYNC_OPTIONS), loader, options);
  currentOwner()?._adopt(handle);
  return handle as unknown as AsyncLazy<T>;
}

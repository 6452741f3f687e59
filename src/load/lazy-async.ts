import { ASYNC_OPTIONS, AsyncFace } from "./face.js";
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
  return new AsyncFace(loader, options, ASYNC_OPTIONS, "lazyAsync") as unknown as AsyncLazy<T>;
}

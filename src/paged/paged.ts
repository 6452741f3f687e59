import type { LoadContext } from "../load/types.js";
import { PagedFace } from "./list.js";
import type { ItemOf, Paged, PagedOptions } from "./types.js";

/**
 * A list that loads a page at a time. A tag of one page reloads that page, and a changed input starts again from one.
 *
 * @example
 * const feed = paged(({ signal }, cursor?: string) => api.feed(cursor, { signal }), {
 *   next: (page) => page.next,
 *   items: (page) => page.rows,
 * });
 * await feed.loadMore();
 */
export function paged<Page, Cursor, Item = ItemOf<Page>>(
  loader: (context: LoadContext, cursor: Cursor) => Page | PromiseLike<Page>,
  options: PagedOptions<NoInfer<Page>, NoInfer<Cursor>, Item> & { first: Cursor },
): Paged<Page, Item>;
export function paged<Page, Cursor, Item = ItemOf<Page>>(
  loader: (context: LoadContext, cursor: Cursor | undefined) => Page | PromiseLike<Page>,
  options: PagedOptions<NoInfer<Page>, NoInfer<Cursor> | undefined, Item>,
): Paged<Page, Item>;
export function paged(loader: unknown, options: unknown): unknown {
  return new PagedFace(loader as never, options as never);
}

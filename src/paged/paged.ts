import { checkOptions, checkType, rejectArgument } from "../arguments.js";
import { LazyError } from "../errors.js";
import { currentOwner } from "../scope/owner.js";
import { PagedHandle } from "./list.js";
import type { ListOptions, PageLoader } from "./pages.js";
import type { ItemOf, PageContext, Paged, PagedOptions } from "./types.js";

const OPTIONS = {
  name: "string",
  next: "function",
  previous: "function",
  first: "",
  max: "",
  items: "function",
  id: "function",
  tags: "",
  ttl: "",
  poll: "boolean",
  retry: "",
  clock: "",
};

function checkMax(name: string, { max, previous }: ListOptions): void {
  if (max === undefined) return;
  if (!(Number.isInteger(max) || max === Infinity) || max < 1)
    rejectArgument(name, "max", max, "a whole number of one or more");
  if (!previous) {
    const problem = "got max without previous, so a dropped page could not be loaded again. Pass previous too.";
    throw new LazyError("INVALID_ARGUMENT", name, problem);
  }
}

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
  loader: (context: PageContext, cursor: Cursor) => Page | PromiseLike<Page>,
  options: PagedOptions<NoInfer<Page>, NoInfer<Cursor>, Item> & { first: Cursor },
): Paged<Page, Item>;
export function paged<Page, Cursor, Item = ItemOf<Page>>(
  loader: (context: PageContext, cursor: Cursor | undefined) => Page | PromiseLike<Page>,
  options: PagedOptions<NoInfer<Page>, NoInfer<Cursor> | undefined, Item>,
): Paged<Page, Item>;
export function paged(loader: unknown, options: unknown): unknown {
  const name = checkOptions("paged", options as object, OPTIONS);
  const checked = { ...(options as ListOptions) };
  checkType(name, "loader", loader, "function");
  checkType(name, "option next", checked.next, "function");
  checkMax(name, checked);
  const list = new PagedHandle(name, loader as PageLoader, checked);
  currentOwner()?._adopt(list);
  return list;
}

import type { AsyncLazy, AsyncLazyOptions, LoadContext, LoadResult } from "../load/types.js";

/** What the loader of a page is given. */
export interface PageContext extends LoadContext {
  /** `"backward"` if the cursor came from `previous`. A page is always reloaded in the same direction. */
  readonly direction: "forward" | "backward";
}

/** The options of {@link paged}. A function in `tags` or `ttl` gets one page. */
export interface PagedOptions<Page, Cursor, Item>
  extends Pick<AsyncLazyOptions<Page>, "name" | "tags" | "ttl" | "poll" | "retry" | "clock"> {
  /** The cursor of the page after this one, or `null` or `undefined` at the end. */
  next: (page: Page, cursor: Cursor) => Cursor | null | undefined;
  /** The cursor of the page before this one, or `null` or `undefined` at the start. */
  previous?: (page: Page, cursor: Cursor) => Cursor | null | undefined;
  /** How many pages are kept. One more drops the page at the far end. It needs `previous`. */
  max?: number;
  /** A page's items. Default: the page itself, if it is an array. */
  items?: (page: Page) => readonly Item[];
  /** Of the items with the same id, only the first is shown. */
  id?: (item: Item) => unknown;
}

/** What a paged list adds to its members and to its `result`. */
export interface Paging<Item> {
  /** The items of all pages. On the list itself this is a read. */
  readonly items: readonly Item[];
  readonly hasMore: boolean;
  readonly isLoadingMore: boolean;
  readonly hasPrevious: boolean;
  readonly isLoadingPrevious: boolean;
}

/** An async lazy whose value is the array of the pages that have been loaded. */
export interface Paged<Page, Item> extends AsyncLazy<Page[]>, Paging<Item> {
  readonly result: LoadResult<Page[]> & Paging<Item>;
  /** Loads one more page, if there is one. Calling it twice is one request. */
  loadMore(): Promise<void>;
  /** Loads the page before the first, if there is one. */
  loadPrevious(): Promise<void>;
}

/** The items of a page that is an array. Any other page is its own only item. */
export type ItemOf<Page> = Page extends readonly (infer Item)[] ? Item : Page;

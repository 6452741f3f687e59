import { checkOptions, checkType } from "../arguments.js";
import { attempt, callbackError, LazyError, report } from "../errors.js";
import { ask, blendIn, faceOf, rewire, roleOf, sourcesOf, untracked, write, writeTo } from "../graph/index.js";
import { Origin } from "../lazy/node.js";
import { ignorable } from "../load/awaiters.js";
import { AsyncFace } from "../load/face.js";
import { Phase } from "../load/phases.js";
import type { LoadContext } from "../load/types.js";
import { fingerprint } from "../structure.js";
import { Page, type PageSource, type Place, placeOf } from "./page.js";
import type { PagedOptions } from "./types.js";

const OPTIONS = {
  ...{ name: "string", next: "function", first: "", items: "function", id: "function" },
  ...{ tags: "", ttl: "", poll: "boolean", retry: "", clock: "" },
};

type Options = PagedOptions<unknown, unknown, unknown> & { first?: unknown };

const listOf = (node: object): PagedFace => faceOf(node) as PagedFace;
const hasMoreOf = (node: object): boolean => listOf(node)._hasMore;
const isLoadingMoreOf = (node: object): boolean => listOf(node)._isLoadingMore();

/** An async lazy whose loader walks the pages, and waits for those that are missing or stale. */
export class PagedFace extends AsyncFace<unknown[]> {
  /** The pages of the held value. */
  _pages: Page[] = [];
  /** Those, and the ones that a load has reached since, by cursor. */
  _known = new Map<string, Page>();
  /** The value that the loader has just returned, and its pages. */
  _walked: [value: unknown[], pages: Page[]] | undefined;
  /** How many pages are held for the present inputs, and how many the next value is to have. */
  _count = 0;
  _wanted = 1;
  _hasMore = false;
  _items: [shown: unknown, items: readonly unknown[]] = [undefined, Object.freeze([])];
  readonly _source: PageSource;
  readonly _first: Place;
  readonly _options: Options;

  constructor(load: PageSource["_load"], options: Options) {
    const name = checkOptions("paged", options, OPTIONS);
    checkType(name, "loader", load, "function");
    checkType(name, "option next", options?.next, "function");
    const { next, first, items, id, ...pageOptions } = options;
    super((context) => this._walk(context), { name, clock: options.clock }, OPTIONS, "paged");
    this._options = { ...options };
    this._source = { _load: load, _next: next, _options: { ...pageOptions, name } };
    this._first = placeOf(first, name);
    // Made now, so that a bad option is refused where it is written.
    this._pageAt(this._first);
    this._machine._onReplaced = () => this._replaced();
  }

  get items(): readonly unknown[] {
    this.value;
    return this._currentItems();
  }

  get hasMore(): boolean {
    return ask(this._node, hasMoreOf);
  }

  get isLoadingMore(): boolean {
    return ask(this._node, isLoadingMoreOf);
  }

  // Bound, so that it can be a button's handler.
  readonly loadMore = (): Promise<void> =>
    ignorable((resolve, reject) => {
      const { _node: node, _machine: machine } = this;
      const goOn = (): void => {
        write(() => {
          // A stale list may turn out to need no load, as with `ttl: 0`, and then nothing would fetch the page.
          node._refresh();
          if (this._lacksPages() && machine._phase === Phase.idle) {
            node._repeat();
            // Told before the load starts, a loader that has awaited the shorter list waits for the longer one.
            node._publish();
          }
          // A load that was just ending when this was called has stopped one page short.
          this.get().then(() => (this._lacksPages() ? goOn() : resolve()), reject);
          node._publish();
        });
      };
      write(() => {
        // A changed input is taken in first, so that the pages of the old one do not count.
        node._refresh();
        this._wanted = Math.max(this._wanted, this._count + 1);
        goOn();
      });
    });

  override invalidate(detail?: unknown): void {
    writeTo(this._node.name, () => {
      this._node.invalidate(detail);
      for (const page of this._known.values()) page._lazy.invalidate(detail);
    });
  }

  /** If a tag has reached a page, the others are loaded again only where a preview has changed them. */
  override _invalidateShown(detail: unknown): void {
    const isTagged = this._pages.some((page) => page._lazy._node._isStale());
    const unchanged = new Set(
      this._pages.filter((page, index) => isTagged && this._shown?.[index] === page._lazy._node._held),
    );
    // A walk that is under way has to start again, also if it has not yet come to a page that is invalidated here.
    this._node.invalidate(detail);
    for (const page of this._known.values()) if (!unchanged.has(page)) page._lazy.invalidate(detail);
  }

  override _parts(): AsyncFace<unknown>[] {
    return Array.from(this._known.values(), (page) => page._lazy);
  }

  override _addedTo(before: unknown[]): [before: unknown[], added: unknown[]] | undefined {
    const held = this._node._held;
    const isLonger = held.length > before.length && before.every((page, index) => page === held[index]);
    return isLonger ? [before, held.slice(before.length)] : undefined;
  }

  override _releaseExpiry(): void {
    if (this._options.poll === false) for (const page of this._pages) page._lazy._releaseExpiry();
  }

  override _describe(): Record<string, unknown> {
    const paging = { items: this._currentItems(), hasMore: this._hasMore, isLoadingMore: this._isLoadingMore() };
    return { ...super._describe(), ...paging };
  }

  _lacksPages(): boolean {
    return this._count > 0 && this._hasMore && this._wanted > this._count && !this._node._isOverridden();
  }

  _isLoadingMore(): boolean {
    return this._machine._isLoading() && this._lacksPages();
  }

  _currentItems(): readonly unknown[] {
    const shown = this._shown;
    if (shown === this._items[0]) return this._items[1];
    const { items = (page) => page as unknown[], id } = this._options;
    const seen = new Set<string>();
    const isFirst = (item: unknown): boolean => seen.size < seen.add(fingerprint(id?.(item), "paged", "id")).size;
    let all: unknown[] = [];
    try {
      untracked(() => {
        all = shown?.flatMap((page) => items(page)) ?? [];
        if (id) all = all.filter(isFirst);
      });
    } catch (error) {
      report(callbackError(this._node.name, "items or id", error));
    }
    this._items = [shown, Object.freeze(all)];
    return all;
  }

  _pageAt(place: Place): Page {
    let page = this._known.get(place[1]);
    if (!page) {
      const made = new Page(this._source, place);
      made._lazy._machine._onInputChanged = () => this._known.get(place[1]) === made && this._startOver();
      this._known.set(place[1], made);
      page = made;
    }
    // Its family may have named the list since.
    page._lazy._node.name = this._node.name;
    return page;
  }

  /** The pages after the first were found by cursors that belong to the old input. */
  _startOver(): void {
    this._known = new Map([[this._first[1], this._pageAt(this._first)]]);
    this._count = 0;
    this._wanted = 1;
    this._machine._overlay?._end();
  }

  async _walk({ track, signal }: LoadContext): Promise<unknown[]> {
    const pages: Page[] = [];
    const values: unknown[] = [];
    const seen = new Set<string>();
    let place: Place | undefined = this._first;

    const take = (page: Page, value: unknown): void => {
      seen.add(page._place[1]);
      pages.push(page);
      values.push(value);
      place = page._nextAfter(value);
      if (place && seen.has(place[1])) {
        const problem = `got the cursor ${place[1]} a second time. Have next give a new one, or null at the end.`;
        throw new LazyError("INVALID_DATA", this._node.name, problem);
      }
    };
    /** Takes the pages that are fresh, in one tracked read, and asks for the first that is not. */
    const skipFresh = (): [Page, Promise<unknown>] | undefined => {
      while (place && pages.length < this._wanted) {
        const page = this._pageAt(place);
        if (!page._isReady()) return [page, page._lazy.get()];
        take(page, page._lazy._node._held);
      }
      return undefined;
    };

    for (let missing = track(skipFresh); missing; missing = track(skipFresh)) {
      const value = await missing[1];
      if (signal.aborted) break;
      take(missing[0], value);
    }
    if (!signal.aborted) this._walked = [values, pages];
    return values;
  }

  /** The list holds another value, or none. */
  _replaced(): void {
    const { _node: node, _machine: machine, _walked: walked } = this;
    const values = node._held ?? [];
    const isWalked = walked?.[0] === values;
    this._walked = undefined;
    this._pages = isWalked ? walked[1] : [];
    if (!isWalked) attempt(() => this._adopt(values, machine._valueFrom >= 0 && !node._isOverridden()));
    this._known = new Map(this._pages.map((page) => [page._place[1], page]));
    this._count = values.length;
    this._hasMore = !!this._pages.at(-1)?._after?.[1];
    this._wanted = Math.max(this._count, isWalked && this._hasMore ? this._wanted : 1);
  }

  /** Makes pages of a value that was put in from outside. Only if it `isFresh` do they hold it. */
  _adopt(values: unknown[], isFresh: boolean): void {
    const inputs = sourcesOf(this._pageAt(this._first)._lazy._node).filter((source) => !roleOf(source)?._reason);
    let place: Place | undefined = this._first;
    for (const value of values) {
      if (!place) break;
      const page = this._pageAt(place);
      const pageNode = page._lazy._node;
      if (isFresh) pageNode._set(pageNode._examine(value, Origin.set), pageNode._isUntouched() ? inputs : undefined);
      this._pages.push(page);
      place = page._nextAfter(value);
    }
    if (isFresh) this._followPages();
  }

  _followPages(): void {
    rewire(
      this._node,
      this._pages.map((page) => page._lazy._machine._callers._getRelay()),
    );
  }
}
blendIn(PagedFace);

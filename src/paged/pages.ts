// A paged list's pages: which it holds, how they load, and how a value or a push from outside reaches them.
// `list.ts` adds loading at its two ends.
import { rejectArgument } from "../arguments.js";
import { attempt, callbackError, LazyError } from "../errors.js";
import { rewire, roleOf, type Source, sourcesOf, write } from "../graph/index.js";
import type { Change } from "../load/change-log.js";
import { AsyncHandle } from "../load/handle.js";
import { applyChange } from "../load/pushes.js";
import { HYDRATED, type Incoming } from "../load/resource.js";
import type { AsyncLazyOptions, LoadContext } from "../load/types.js";
import { type Moment, nextMoment } from "../moments.js";
import { untracked } from "../peer.js";
import { homeContext } from "../scope/caller.js";
import type { Context } from "../scope/context.js";
import { currentOwner, inScope, type Owner } from "../scope/owner.js";
import type { PartKind } from "../scope/part.js";
import { Items } from "./items.js";
import { type Direction, type Neighbours, Page, type PageHost, type Place, placeOf } from "./page.js";
import type { PageContext, PagedOptions } from "./types.js";
import { runWalk, Walk, type WalkHost } from "./walk.js";
import { DIRECTIONS, extend, NO_PAGES, offsetBeyond, type PageWindow, placeBeyond } from "./window.js";

export type ListOptions = PagedOptions<unknown, unknown, unknown> & { first?: unknown };
export type PageLoader = (context: PageContext, cursor: unknown) => unknown;

/** Where a list's pages were, in a form that can be stored. */
export interface SavedWindow {
  anchor: number;
  cursor: unknown;
  direction: Direction;
  /** For each page, the cursors of its neighbours as they were loaded. */
  cursors: { next?: unknown; previous?: unknown }[];
}

/** What storage knows of a list's value, beside the value itself. */
export interface PagesDetail {
  readonly _window?: SavedWindow | undefined;
  readonly _parts?: readonly Partial<Incoming<unknown>>[];
}

/** An async lazy whose value is the array of its pages' values. */
export abstract class PagesHandle extends AsyncHandle<unknown[]> implements PageHost, WalkHost {
  /** The pages of the held value. */
  _window: PageWindow = NO_PAGES;
  /** Whether those belong to an input that the loader no longer has. */
  _isFromOldInput = false;
  _heldSince: Moment = 0;
  /** The pages that may be used again, by place: the held ones, and those that a load has reached since. */
  _known = new Map<string, Page>();
  /** The window of the value that is on its way in. */
  _arriving: { readonly _window: PageWindow; readonly _extended: readonly Direction[] } | undefined;
  readonly _walks = new WeakMap<object, Walk>();
  readonly _first: Place;
  readonly _max: number;
  readonly _items: Items;
  readonly _pageOptions: AsyncLazyOptions<unknown>;
  readonly _pageScope: { readonly _owner: Owner | undefined; _context: Context | undefined };

  constructor(
    name: string,
    readonly _loader: PageLoader,
    readonly _options: ListOptions,
  ) {
    const { tags, ttl, poll, retry, clock } = _options;
    // The retries belong to the pages.
    super(name, (context) => this._walk(context), { clock, retry: 0 });
    this._pageOptions = { tags, ttl, poll, retry, clock };
    this._pageScope = { _owner: currentOwner(), _context: homeContext() };
    this._first = placeOf(name, _options.first, "forward");
    this._max = _options.max ?? Infinity;
    this._items = new Items(this, _options.items, _options.id);
    // Made now, so that a bad option is refused where it is written.
    this._pageAt(this._first, 0);
  }

  abstract _wantsExtraPage(direction: Direction): boolean;
  /** The pages that are being loaded beyond the window. */
  abstract _pagesBeyond(): Page[];
  /** The list has a new window, or with no `extended` has started over. */
  abstract _onWindow(extended: readonly Direction[] | undefined, before: PageWindow): void;

  // Pages

  _pageAt(place: Place, offset: number): Page {
    const page = this._known.get(place._key) ?? inScope(this._pageScope, () => new Page(this, place));
    this._known.set(place._key, page);
    page._offset = offset;
    // Its family may have named the list since.
    page.name = this.name;
    return page;
  }

  _loadPage(page: Page, context: LoadContext): unknown {
    const { _key: key, _cursor: cursor, _direction: direction } = page._place;
    // The graph checks a page before the list has let go of it. Its cursor must not be sent with the new input.
    if (this._known.get(key) !== page) throw new LazyError("INVALID_STATE", this.name, "no longer has this page.");
    return this._loader.call(undefined, Object.assign(context, { direction }), cursor);
  }

  _neighboursOf(value: unknown, { _cursor: cursor }: Place): Neighbours {
    const find = (option: "next" | "previous"): unknown => {
      try {
        return untracked(() => this._options[option]?.(value, cursor));
      } catch (error) {
        throw callbackError(this.name, option, error);
      }
    };
    return this._toNeighbours({ next: find("next"), previous: find("previous") });
  }

  _toNeighbours({ next, previous }: SavedWindow["cursors"][0]): Neighbours {
    return {
      forward: next == null ? undefined : placeOf(this.name, next, "forward"),
      backward: previous == null ? undefined : placeOf(this.name, previous, "backward"),
    };
  }

  _idsOf(value: unknown): string | undefined {
    return this._items._idsOf(value);
  }

  _countItems(value: unknown): number {
    return this._items._count(value);
  }

  /** The other pages were found by cursors that belong to the old input. */
  _onPageInputChanged(page: Page): void {
    if (this._known.get(page._place._key) !== page) return;
    const first = this._known.get(this._first._key);
    this._known = new Map(first ? [[this._first._key, first]] : []);
    this._isFromOldInput = true;
    this._dropPreviews();
    this._onWindow(undefined, this._window);
  }

  /** The held pages, if they are for the present inputs. */
  _presentWindow(): PageWindow {
    return this._isFromOldInput ? NO_PAGES : this._window;
  }

  _heldValues(): unknown[] {
    return (this._isFromOldInput ? undefined : this._snapshot()?._value) ?? [];
  }

  // Loading

  async _walk({ signal }: LoadContext): Promise<unknown[]> {
    // Checking a page is what reveals that its input has changed.
    this._presentWindow()._pages[this._window._anchor]?._node._refresh();
    const window = this._presentWindow();
    const anchor = window._pages[window._anchor]?._place ?? this._first;
    const walk = new Walk(this, {
      _anchor: anchor,
      _window: window,
      _values: this._heldValues(),
      _heldSince: this._heldSince,
    });
    await runWalk(walk, signal);
    const ticket: unknown[] = [];
    this._walks.set(ticket, walk);
    return ticket;
  }

  /** The pages' values are taken only now, since a push may have reached them after the walk did. */
  override _completeValue(ticket: unknown[]): unknown[] {
    const walk = this._walks.get(ticket) as Walk;
    this._arriving = walk;
    return walk._values();
  }

  _putWindow(window: PageWindow, direction: Direction): void {
    this._arriving = { _window: window, _extended: [direction] };
    const values = window._pages.map((page) => page._value);
    super._put({ _kind: "extension", _value: values, _readAt: this._snapshot()?._readAt as Moment });
  }

  // A value from outside

  override _put(incoming: Incoming<unknown[]> & PagesDetail): boolean {
    if (!Array.isArray(incoming._value)) rejectArgument(this.name, "value", incoming._value, "an array of pages");
    // It depends on its pages, and is linked to them once they hold their values.
    const atFirst: SavedWindow = { anchor: 0, cursor: this._first._cursor, direction: "forward", cursors: [] };
    const window = incoming._window ?? (incoming._readAt === HYDRATED ? atFirst : undefined);
    const linked: typeof incoming = { ...incoming, _window: window, _sources: [] };
    return super._put(linked);
  }

  // Hydration asks these three about one page.

  override _tagsFor(page: unknown): readonly string[] {
    return this._anyPage()._tagsFor(page);
  }

  override _wouldBeExpired(page: unknown, age: number, until: number | undefined): boolean {
    return this._anyPage()._wouldBeExpired(page, age, until);
  }

  override _hasMissedPush(page: unknown, since: Moment): boolean {
    return this._anyPage()._hasMissedPush(page, since);
  }

  /** All of its pages have the same options. */
  _anyPage(): Page {
    const [page = this._pageAt(this._first, 0)] = this._known.values();
    return page;
  }

  _onConfirmed(incoming: (Incoming<unknown[]> & PagesDetail) | undefined): boolean {
    const kind = incoming?._kind;
    if (kind === "push") return false;
    const before = this._window;
    const arriving = kind === "load" || kind === "extension" ? this._arriving : undefined;
    this._window = arriving?._window ?? (incoming ? this._adopt(incoming) : NO_PAGES);
    this._arriving = undefined;
    this._isFromOldInput = false;
    this._heldSince = nextMoment();
    this._onWindow(incoming && (arriving?._extended ?? []), before);
    // A seed leaves a running load alone.
    if (kind === "seed") return false;
    const pages = this._window._pages;
    this._known = new Map();
    for (const page of kind === "override" ? [] : [...pages, ...this._pagesBeyond()])
      this._known.set(page._place._key, page);
    if (incoming && kind !== "override") this._dependOn(pages);
    return !!arriving?._extended.length;
  }

  _dependOn(pages: readonly Page[]): void {
    const anchor = pages[this._window._anchor];
    // The graph checks sources in order, and starts the first that is stale. A reload begins at the anchor.
    const sources = new Set((anchor ? [anchor, ...pages] : pages).map((page) => page._answerSource()));
    rewire(this._node, sources, (source) => sources.has(source));
  }

  /** Makes pages of a value that was not loaded. Without a saved window, they are taken to lie where the held ones do. */
  _adopt(incoming: Incoming<unknown[]> & PagesDetail): PageWindow {
    const { _value: values, _window: saved } = incoming;
    const held = this._presentWindow();
    const anchor = Math.min(saved?.anchor ?? held._anchor, values.length - 1);
    const heldPlace = held._pages[held._anchor]?._place ?? this._first;
    const start = saved ? placeOf(this.name, saved.cursor, saved.direction) : heldPlace;
    const inputs = sourcesOf(this._pageAt(heldPlace, 0)._node).filter((source) => !roleOf(source)?._reason);
    const adoptPage = (place: Place, index: number): Page => {
      const page = this._pageAt(place, index - anchor);
      const cursors = saved?.cursors[index];
      const { _kind: kind, _readAt: readAt, _age: age, _detail: detail } = incoming;
      const sources = page._node._isUntouched() ? inputs : undefined;
      const part = {
        _kind: kind,
        _value: values[index],
        _readAt: readAt,
        _age: age,
        _detail: detail,
        _sources: sources,
      };
      page._neighbours = cursors ? this._toNeighbours(cursors) : this._neighboursOf(values[index], place);
      if (kind !== "override") page._put({ ...part, ...incoming._parts?.[index] });
      return page;
    };
    let window = NO_PAGES;
    attempt(() => {
      if (values.length) window = { _pages: [adoptPage(start, anchor)], _anchor: 0 };
      for (const direction of DIRECTIONS) {
        for (let place = placeBeyond(window, direction); place; place = placeBeyond(window, direction)) {
          const index = anchor + offsetBeyond(window, direction);
          if (index < 0 || index >= values.length) break;
          window = extend(window, adoptPage(place, index), direction);
        }
      }
    });
    return window;
  }

  /** Undefined if the list's options would give the same. */
  _saveWindow(): SavedWindow | undefined {
    const { _pages: pages, _anchor: anchor } = this._window;
    const place = pages[anchor]?._place;
    if (!place || (!anchor && place._key === this._first._key && !this._hasHadPush())) return undefined;
    const cursors = pages.map(({ _neighbours: sides }) => ({
      next: sides.forward?._cursor,
      previous: sides.backward?._cursor,
    }));
    return { anchor, cursor: place._cursor, direction: place._direction, cursors };
  }

  // Pushes

  override _push(change: Change<unknown[]>): void {
    if (!this._takesValues()) return;
    const checked: Change<unknown[]> = (pages, needsReload) => {
      const next = change(pages, needsReload);
      if (Array.isArray(next) && next.length === pages.length) return next;
      const problem = `got a change that does not keep its ${pages.length} pages. Return one page for each.`;
      throw new LazyError("INVALID_DATA", this.name, problem);
    };
    const held = this._snapshot()?._value ?? [];
    let isComplete = true;
    const next = held.length ? applyChange(this.name, checked, held, () => (isComplete = false)) : held;
    if (!isComplete) return void this.invalidate("update");
    const indexes = new Map(this._window._pages.map((page, index) => [page, index]));
    for (const page of new Set([...indexes.keys(), ...this._known.values()])) {
      const index = indexes.get(page) ?? -1;
      const forPage = this._narrow(checked, page);
      if (index >= 0 && page._snapshot() && page._value === held[index]) page._putPushed(next[index], forPage);
      else page._pushFromList(forPage);
    }
    this._putPushed(next, checked);
  }

  /** A push as one page gets it. The other pages have it already, and would bring deleted rows back if they got it again. */
  _narrow(change: Change<unknown[]>, page: Page): Change<unknown> {
    return (value, needsReload) => {
      const pages = [...this._heldValues()];
      const heldIndex = this._presentWindow()._pages.indexOf(page);
      const index = Math.min(heldIndex < 0 ? this._presentWindow()._anchor + page._offset : heldIndex, pages.length);
      if (index < 0) pages.unshift(value);
      else pages[index] = value;
      return change(pages, needsReload)[Math.max(index, 0)];
    };
  }

  _onPagePushed(page: Page, before: unknown, change: Change<unknown>): void {
    const index = this._window._pages.indexOf(page);
    const held = this._snapshot()?._value;
    if (index < 0 || !held) return;
    // During a reload the page may be ahead of the list.
    const value = held[index] === before ? page._value : applyChange(this.name, change, held[index], () => {});
    const next = value === held[index] ? held : held.with(index, value);
    this._putPushed(next, (pages, needsReload) => pages.map((each) => change(each, needsReload)));
  }

  // Invalidating

  override invalidate(detail?: unknown): void {
    write(() => {
      super.invalidate(detail);
      for (const page of this._known.values()) page.invalidate(detail);
    }, this.name);
  }

  /** If a tag has reached a page, the others are loaded again only where a preview has changed them. */
  override _invalidatePreviewed(detail: unknown): void {
    const pages = this._window._pages;
    const isTagged = pages.some((page) => page._node._isStale());
    const unchanged = new Set(pages.filter((page, index) => isTagged && this._node._held?.[index] === page._value));
    // A walk that is under way has to start again, also if it has not yet come to a page that is invalidated here.
    super.invalidate(detail);
    for (const page of this._known.values()) if (!unchanged.has(page)) page.invalidate(detail);
  }

  override _releaseExpiry(): void {
    if (this._options.poll === false) for (const page of this._window._pages) page._releaseExpiry();
  }

  // As a store's part

  override get _kind(): PartKind {
    return "paged";
  }

  override _close(): void {
    const pages = new Set([...this._known.values(), ...this._window._pages]);
    this._pageScope._context = undefined;
    super._close();
    for (const page of pages) page._close();
  }

  /** Each page has its own age. */
  override _revalidate(olderThan: number, detail: string): void {
    if (this._isLoading()) return;
    if (this._hasFailed()) this._node.invalidate(detail);
    for (const page of this._known.values()) page._revalidate(olderThan, detail);
  }

  override _tags(): string[] {
    return [...new Set([...this._known.values()].flatMap((page) => page._tags()))];
  }

  _dependents(): Source[] {
    return Array.from(this._known.values(), (page) => page._node);
  }

  override _parts(): readonly AsyncHandle<unknown>[] {
    return this._window._pages;
  }
}

import { closedError } from "../errors.js";
import { currentReader, handleOf, passAsSignal, write } from "../graph/index.js";
import type { LazyNode } from "../lazy/node.js";
import { leaversOf, signalIn } from "../load/awaiter.js";
import type { ListEnds, RenderFacts } from "../load/first-render.js";
import type { Outdated, ResultFields } from "../load/result.js";
import { createAnswer, readingCall } from "../load/tracked-promise.js";
import type { GetOptions, LoadContext } from "../load/types.js";
import { untracked } from "../peer.js";
import { failure, ignorable } from "../promises.js";
import { readStatus, statusChanged } from "../status/status.js";
import { Edge, type EdgeHost } from "./edge.js";
import { NO_ITEMS } from "./items.js";
import type { Direction, Page } from "./page.js";
import { PagesHandle } from "./pages.js";
import { extend, opposite, type PageWindow, placeBeyond } from "./window.js";

type AnyNode = LazyNode<unknown>;
const listOf = (node: AnyNode): PagedHandle => handleOf(node) as PagedHandle;
const hasMoreOf = (node: AnyNode): boolean => listOf(node)._hasPageBeyond("forward");
const hasPreviousOf = (node: AnyNode): boolean => listOf(node)._hasPageBeyond("backward");
const isLoadingMoreOf = (node: AnyNode): boolean => listOf(node)._isExtending("forward");
const isLoadingPreviousOf = (node: AnyNode): boolean => listOf(node)._isExtending("backward");

/** A paged list as its user holds it: its pages, and loading more of them at either end. */
export class PagedHandle extends PagesHandle implements EdgeHost {
  readonly _edges = new Map<Direction, Edge>();
  /** The sides on which a new page has failed, while that is the list's error. */
  readonly _failedSides = new Set<Direction>();

  get items(): readonly unknown[] {
    return this._items._of(this.value);
  }

  get hasMore(): boolean {
    return readStatus(this._node as AnyNode, hasMoreOf);
  }

  get hasPrevious(): boolean {
    return readStatus(this._node as AnyNode, hasPreviousOf);
  }

  get isLoadingMore(): boolean {
    return readStatus(this._node as AnyNode, isLoadingMoreOf);
  }

  get isLoadingPrevious(): boolean {
    return readStatus(this._node as AnyNode, isLoadingPreviousOf);
  }

  // Bound, so that each can be a button's handler.
  readonly loadMore = (): Promise<void> => this._extend("forward");
  readonly loadPrevious = (): Promise<void> => this._extend("backward");

  /** It waits for the pages that are on their way, and tries those that failed again. */
  override get(options?: GetOptions): Promise<unknown[]> {
    // An effect that shows `error` and calls `get()` is woken by the failure, and must not try again for that.
    const retried = this._isDelivering() && currentReader() ? [] : [...this._failedSides];
    if (!this._edges.size && !retried.length) return super.get(options);
    const pagesLoaded = createAnswer((resolve, reject) => {
      const signal = signalIn(this.name, options);
      const leaver = { _leave: reject };
      if (signal) leaversOf(signal).add(leaver);
      // A loader comes to depend on the list below, once that is longer.
      if (!readingCall()) this._readAnswer();
      untracked(() => {
        const pending = new Set([...retried, ...this._edges.keys()]);
        Promise.all(Array.from(pending, (direction) => this._extend(direction)))
          .then(resolve, reject)
          .finally(() => signal && leaversOf(signal).delete(leaver));
      });
    });
    const answer = pagesLoaded.then(() => super.get(options));
    return untracked(() => ignorable(answer));
  }

  _extend(direction: Direction): Promise<void> {
    const pending = this._edges.get(direction);
    if (pending) return pending._promise;
    return createAnswer((resolve, reject) =>
      write(() => {
        // A changed input is taken in first, so that the pages of the old one do not count.
        const isCurrent = this._isCurrent();
        if (!this._presentWindow()._pages.length || !this._takesValues()) this._ask(() => resolve(), reject);
        else if (isCurrent && !this._hasPageBeyond(direction)) resolve();
        else {
          const edge = new Edge(this, direction);
          this._edges.set(direction, edge);
          edge._promise.then(resolve, reject);
          edge._start();
          this._node._publish();
        }
      }, this.name),
    );
  }

  _hasPageBeyond(direction: Direction): boolean {
    return !!placeBeyond(this._window, direction);
  }

  _isExtending(direction: Direction): boolean {
    return this._edges.has(direction) && this._hasPageBeyond(direction);
  }

  override _isLoading(): boolean {
    return super._isLoading() || this._edges.size > 0;
  }

  override _describe(outdated: Outdated): ResultFields {
    const common = super._describe(outdated);
    const hasPages = common.value !== undefined;
    return {
      ...common,
      items: hasPages ? this._items._of(common.value as unknown[]) : NO_ITEMS,
      hasMore: hasPages && this._hasPageBeyond("forward"),
      hasPrevious: hasPages && this._hasPageBeyond("backward"),
      isLoadingMore: hasPages && this._isExtending("forward"),
      isLoadingPrevious: hasPages && this._isExtending("backward"),
    };
  }

  override _ends(): ListEnds {
    return { hasMore: this._hasPageBeyond("forward"), hasPrevious: this._hasPageBeyond("backward") };
  }

  _listFields({ _held: held, _ends: ends }: RenderFacts): object {
    // A text of version 1 does not say.
    const { hasMore, hasPrevious } = ends?.hasMore === undefined ? this._ends() : ends;
    return {
      items: held ? this._items._of(held._value as unknown[]) : NO_ITEMS,
      hasMore: !!(held && hasMore),
      hasPrevious: !!(held && hasPrevious),
      isLoadingMore: false,
      isLoadingPrevious: false,
    };
  }

  override _close(): void {
    for (const edge of this._edges.values()) edge._end(failure(closedError(this.name)));
    super._close();
  }

  // For its pages

  override _walk(context: LoadContext): Promise<unknown[]> {
    this._failedSides.clear();
    return super._walk(context);
  }

  _wantsExtraPage(direction: Direction): boolean {
    return !!this._edges.get(direction)?._isLate;
  }

  _pagesBeyond(): Page[] {
    return [...this._edges.values()].flatMap((edge) => edge._page ?? []);
  }

  _onWindow(extended: readonly Direction[] | undefined, before: PageWindow): void {
    this._failedSides.clear();
    for (const [direction, edge] of this._edges) {
      const hasLostNeighbour = extended?.includes(opposite(direction)) && before._pages.length >= this._max;
      if (!extended || extended.includes(direction) || hasLostNeighbour || !this._hasPageBeyond(direction)) edge._end();
    }
  }

  // For its edges

  _isCurrent(): boolean {
    this._node._refresh();
    return this._isIdle() && (!this._hasFailed() || this._failedSides.size > 0);
  }

  _join(page: Page, direction: Direction): void {
    this._deliver(() => {
      this._putWindow(extend(this._window, page, direction, this._max), direction);
      // The list was not yet linked to the page when that was invalidated.
      if (!page._isIdle()) this._node.invalidate();
      else if (page._node._isStale()) page._node._publish();
    });
  }

  _failEdge(edge: Edge, page: Page | undefined, error: unknown): void {
    this._deliver(() => {
      if (page) this._known.delete(page._place._key);
      this._failedSides.add(edge._direction);
      this._failLike(page, error);
      edge._end(failure(error));
    });
  }

  _onEdgeEnded(edge: Edge): void {
    this._edges.delete(edge._direction);
    statusChanged(this._node);
  }
}
passAsSignal(PagedHandle);

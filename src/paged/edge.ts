import { enqueue, Queue, Watcher, write } from "../graph/index.js";
import type { AsyncHandle } from "../load/handle.js";
import { createAnswer } from "../load/tracked-promise.js";
import { failure, type Outcome, success } from "../promises.js";
import { emit } from "../status/observers.js";
import type { Direction, Page, Place } from "./page.js";
import { extend, offsetBeyond, type PageWindow, placeBeyond, refuseRepeat } from "./window.js";

/** What an edge needs from its list. */
export interface EdgeHost extends AsyncHandle<unknown[]> {
  readonly _window: PageWindow;
  _pageAt(place: Place, offset: number): Page;
  /** Starts a reload if one is due. Returns whether the held pages are up to date. */
  _isCurrent(): boolean;
  _join(page: Page, direction: Direction): void;
  _failEdge(edge: Edge, page: Page | undefined, error: unknown): void;
  _onEdgeEnded(edge: Edge): void;
}

/** One `loadMore()` or `loadPrevious()` that is under way. */
export class Edge {
  readonly _promise: Promise<void>;
  /** The page that it is loading. */
  _page: Page | undefined;
  /** Set if its page came while the list was reloading. That reload then adds the page. */
  _isLate = false;
  readonly _controller = new AbortController();
  /** With it, a value that is stale on arrival does not load again each time that this looks. */
  readonly _watcher = new Watcher(() => enqueue(Queue.restart, () => this._leaveSupersededPage()));
  /** Ends the wait for `_page`. */
  _pageWait: AbortController | undefined;
  _settle!: (outcome: Outcome<void>) => void;

  constructor(
    readonly _list: EdgeHost,
    readonly _direction: Direction,
  ) {
    this._promise = createAnswer((resolve, reject) => {
      this._settle = (outcome) => (outcome._ok ? resolve() : reject(outcome._error));
    }, true);
  }

  _start(): void {
    this._watcher._watch(this._list._node);
    this._extendList().then(
      () => this._end(),
      (error) => this._end(failure(error)),
    );
  }

  async _extendList(): Promise<void> {
    const { _list: list, _direction: direction } = this;
    const { signal } = this._controller;
    const reload = (): Promise<unknown> => new Promise((resolve, reject) => list._ask(resolve, reject, signal));
    while (!signal.aborted) {
      if (!list._isCurrent()) await reload();
      const place = placeBeyond(list._window, direction);
      if (signal.aborted || !place) return;
      const page = await this._loadPage(place);
      if (signal.aborted) return;
      if (!page || !list._isCurrent()) this._isLate = true;
      else if (!signal.aborted && placeBeyond(list._window, direction)?._key === place._key)
        list._join(page, direction);
    }
  }

  /** Undefined if the page has failed, or was invalidated. */
  async _loadPage(place: Place): Promise<Page | undefined> {
    const { _list: list, _direction: direction } = this;
    const page = list._pageAt(place, offsetBeyond(list._window, direction));
    const pageWait = new AbortController();
    if (page !== this._page) this._watcher._watch(page._node);
    this._page = page;
    this._pageWait = pageWait;
    emit(list._node, "loading");
    try {
      await page.get({ signal: pageWait.signal });
      refuseRepeat(list.name, extend(list._window, page, direction), direction);
      return page;
    } catch (error) {
      if (!pageWait.signal.aborted) list._failEdge(this, page, error);
      return undefined;
    } finally {
      this._pageWait = undefined;
    }
  }

  /** The page would start again for this waiter, with a cursor that the same invalidation may have outdated. */
  _leaveSupersededPage(): void {
    if (this._page?._isIdle() && this._page._node._isStale()) this._pageWait?.abort();
  }

  /** Its page is in the list, has failed, or is no longer wanted. */
  _end(outcome: Outcome<void> = success(undefined)): void {
    if (this._controller.signal.aborted) return;
    write(() => {
      this._settle(outcome);
      this._controller.abort();
      this._pageWait?.abort();
      enqueue(Queue.release, () => this._watcher._stop());
      this._list._onEdgeEnded(this);
    });
  }
}

// A list's load: it visits the pages from the anchor outwards, and waits for those that are missing or stale.
import type { Held } from "../load/resource.js";
import type { Moment } from "../moments.js";
import { failure, type Outcome, success } from "../promises.js";
import type { Direction, Neighbours, Page, Place } from "./page.js";
import { DIRECTIONS, endOf, extend, NO_PAGES, offsetBeyond, type PageWindow, refuseRepeat } from "./window.js";

/** What a walk needs from its list. */
export interface WalkHost {
  readonly name: string;
  readonly _max: number;
  _pageAt(place: Place, offset: number): Page;
  _countItems(value: unknown): number;
  /** Whether a `loadMore()` or `loadPrevious()` has left its page for this walk to add. */
  _wantsExtraPage(direction: Direction): boolean;
}

/** What the list held before the walk. */
export interface WalkStart {
  readonly _anchor: Place;
  readonly _window: PageWindow;
  /** The values of its pages, and when it got them. */
  readonly _values: readonly unknown[];
  readonly _heldSince: Moment;
}

/** It yields each page that it has to wait for, and is resumed once that page has its answer. */
type Steps<Result> = Generator<Page, Result, void>;

export class Walk {
  _window: PageWindow = NO_PAGES;
  /** Each page as it was when the walk took it. A load that outlasts invalidations may see a page reload behind it. */
  readonly _taken = new Map<Page, { readonly _held: Held<unknown> | undefined; readonly _neighbours: Neighbours }>();
  /** The sides on which it has added a page. */
  readonly _extended: Direction[] = [];

  constructor(
    readonly _list: WalkHost,
    readonly _start: WalkStart,
  ) {}

  *_steps(): Steps<void> {
    const before = this._start._window;
    const anchor = this._list._pageAt(this._start._anchor, 0);
    if (!anchor._isReady()) yield anchor;
    this._take(anchor, { _pages: [anchor], _anchor: 0 }, "forward");
    const counts = { forward: before._pages.length - before._anchor - 1, backward: before._anchor };
    for (const direction of DIRECTIONS) {
      for (let left = counts[direction]; left > 0 && (yield* this._addPage(direction)); ) left--;
    }
    if (this._window._pages.every((page) => page._askedAt > this._start._heldSince)) yield* this._makeUpForLostItems();
    for (const direction of DIRECTIONS) {
      if (this._list._wantsExtraPage(direction)) yield* this._addExtraPage(direction);
    }
  }

  /** Returns false at the end of the list. */
  *_addPage(direction: Direction): Steps<boolean> {
    const window = this._window;
    const place = this._taken.get(endOf(window, direction) as Page)?._neighbours[direction];
    if (!place) return false;
    const page = this._list._pageAt(place, offsetBeyond(window, direction));
    page._invalidateIfShiftedBy(endOf(window, direction) as Page);
    if (!page._isReady()) yield page;
    this._take(page, extend(window, page, direction, this._list._max), direction);
    return true;
  }

  _take(page: Page, window: PageWindow, direction: Direction): void {
    refuseRepeat(this._list.name, window, direction);
    this._window = window;
    this._taken.set(page, { _held: page._snapshot(), _neighbours: page._neighbours });
  }

  /** The pages' values, with the pushes that have reached them since they were taken. */
  _values(): unknown[] {
    return this._window._pages.map((page) => {
      const taken = this._taken.get(page)?._held;
      return page._snapshot()?._readAt === taken?._readAt ? page._value : taken?._value;
    });
  }

  /** After a full reload the pages may be smaller, as when pushes had added rows. What was on screen must stay. */
  *_makeUpForLostItems(): Steps<void> {
    const { _values: valuesBefore, _window: before } = this._start;
    const count = (values: readonly unknown[]): number =>
      values.reduce((sum: number, value) => sum + this._list._countItems(value), 0);
    const values = this._values();
    const isShortAtStart = count(values.slice(0, this._window._anchor)) < count(valuesBefore.slice(0, before._anchor));
    let missing = count(valuesBefore) - count(values);
    for (const direction of isShortAtStart ? [...DIRECTIONS].reverse() : DIRECTIONS) {
      while (missing > 0 && this._window._pages.length < this._list._max && (yield* this._addPage(direction))) {
        // An empty page counts as one, so that a server which never ends its list cannot keep this going.
        missing -= this._list._countItems(endOf(this._window, direction)?._value) || 1;
      }
    }
  }

  *_addExtraPage(direction: Direction): Steps<void> {
    // With `max`, the page added on the other side has dropped this one's neighbour.
    if (this._extended.length && this._window._pages.length >= this._list._max) return;
    try {
      if (yield* this._addPage(direction)) this._extended.push(direction);
    } catch {
      // A new page that fails must not hide the reload of the others. Its caller asks again, and gets the error.
    }
  }
}

export async function runWalk(walk: Walk, signal: AbortSignal): Promise<void> {
  const steps = walk._steps();
  for (let step = steps.next(); !step.done; ) {
    let outcome: Outcome<unknown>;
    try {
      outcome = success(await step.value.get());
    } catch (error) {
      outcome = failure(error);
    }
    if (signal.aborted) return;
    step = outcome._ok ? steps.next() : steps.throw(outcome._error);
  }
}

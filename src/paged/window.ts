// The pages that a list holds: some that were loaded backward, the anchor, and some that were loaded forward. The anchor
// is the page that has been held longest, and a reload works outwards from it.
import { LazyError } from "../errors.js";
import { contentText } from "../structure.js";
import type { Direction, Page, Place } from "./page.js";

export interface PageWindow {
  readonly _pages: readonly Page[];
  /** The anchor's index. */
  readonly _anchor: number;
}

export const NO_PAGES: PageWindow = { _pages: [], _anchor: 0 };

export const DIRECTIONS: readonly Direction[] = ["forward", "backward"];

export const opposite = (direction: Direction): Direction => (direction === "forward" ? "backward" : "forward");

export const endOf = (window: PageWindow, direction: Direction): Page | undefined =>
  window._pages.at(direction === "forward" ? -1 : 0);

/** The place of the page that would come next on that side. */
export const placeBeyond = (window: PageWindow, direction: Direction): Place | undefined =>
  endOf(window, direction)?._neighbours[direction];

/** The offset from the anchor that such a page would have. */
export const offsetBeyond = ({ _pages: pages, _anchor: anchor }: PageWindow, direction: Direction): number =>
  direction === "forward" ? pages.length - anchor : -anchor - 1;

/** The window with one more page. Past `max`, the page at the far end goes. */
export function extend(
  { _pages: pages, _anchor: anchor }: PageWindow,
  page: Page,
  direction: Direction,
  max = Infinity,
): PageWindow {
  const dropped = pages.length < max ? 0 : 1;
  if (direction === "forward")
    return { _pages: [...pages.slice(dropped), page], _anchor: Math.max(anchor - dropped, 0) };
  const longer = [page, ...pages.slice(0, pages.length - dropped)];
  return { _pages: longer, _anchor: Math.min(anchor + 1, longer.length - 1) };
}

/** Throws if the page at that end leads back to a page of the window. */
export function refuseRepeat(name: string, window: PageWindow, direction: Direction): void {
  const place = placeBeyond(window, direction);
  if (!place || !window._pages.some((page) => page._place._key === place._key)) return;
  const option = direction === "forward" ? "next" : "previous";
  const problem = `got the cursor ${contentText(place._cursor)} a second time. Have ${option} give a new one, or null at the end.`;
  throw new LazyError("INVALID_DATA", name, problem);
}

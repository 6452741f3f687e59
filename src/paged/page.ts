import type { Change } from "../load/change-log.js";
import { AsyncHandle } from "../load/handle.js";
import type { Incoming, Resource } from "../load/resource.js";
import type { AsyncLazyOptions, LoadContext } from "../load/types.js";
import { type Moment, nextMoment } from "../moments.js";
import { fingerprint } from "../structure.js";

export type Direction = "forward" | "backward";

/** How a page is loaded. The same cursor gives another page in the other direction. */
export interface Place {
  readonly _cursor: unknown;
  readonly _direction: Direction;
  /** The text by which places compare. */
  readonly _key: string;
}

/** The places of the pages on either side. One is undefined at an end of the list. */
export type Neighbours = Readonly<Record<Direction, Place | undefined>>;

export function placeOf(name: string, cursor: unknown, direction: Direction): Place {
  return { _cursor: cursor, _direction: direction, _key: `${direction} ${fingerprint(cursor, name, "cursor")}` };
}

/** What a page needs from its list. */
export interface PageHost extends Resource<unknown[]> {
  /** The options for each page, with the store that they were given in. */
  readonly _pageOptions: AsyncLazyOptions<unknown>;
  _loadPage(page: Page, context: LoadContext): unknown;
  _neighboursOf(value: unknown, place: Place): Neighbours;
  /** A text that differs if the page has other rows, or undefined if the list has no `id`. */
  _idsOf(value: unknown): string | undefined;
  _onPageInputChanged(page: Page): void;
  _onPagePushed(page: Page, before: unknown, change: Change<unknown>): void;
}

/** One page: an async lazy of its own, with its own tags, age and retries. */
export class Page extends AsyncHandle<unknown> {
  /** As they were when it was loaded, since a push never moves a cursor. */
  _neighbours: Neighbours = { forward: undefined, backward: undefined };
  /** How many pages after the anchor it is. It is negative before the anchor. */
  _offset = 0;
  /** When its latest load began. */
  _askedAt: Moment = 0;
  /** When the last load that gave it other rows began. */
  _rowsChangedAt: Moment = 0;
  /** What is known of the value that a load is delivering. */
  _arriving: { readonly _neighbours: Neighbours; readonly _rowsBefore: string | undefined } | undefined;

  constructor(
    readonly _whole: PageHost,
    readonly _place: Place,
  ) {
    const load = (context: LoadContext): unknown => {
      this._askedAt = nextMoment();
      return _whole._loadPage(this, context);
    };
    super(_whole.name, load, _whole._pageOptions);
  }

  override get _isHidden(): boolean {
    return true;
  }

  get _value(): unknown {
    return this._snapshot()?._value;
  }

  /** Depends on it, and returns whether it has its answer already. */
  _isReady(): boolean {
    this._readAnswer();
    return this._isIdle() && !this._hasFailed();
  }

  _rows(): string {
    return this._whole._idsOf(this._value) ?? JSON.stringify(this._tags());
  }

  /** With offsets for cursors, a delete or an insert shifts all later rows and leaves the cursors as they were. */
  _invalidateIfShiftedBy(earlier: Page): void {
    if (!this._askedAt && !this._snapshot()) return;
    if (earlier._rowsChangedAt <= this._askedAt) return;
    this._askedAt = nextMoment();
    this.invalidate();
  }

  override _completeValue(value: unknown, since: Moment, needsReload: () => void): unknown {
    const neighbours = this._whole._neighboursOf(value, this._place);
    this._arriving = { _neighbours: neighbours, _rowsBefore: this._snapshot() && this._rows() };
    return super._completeValue(value, since, needsReload);
  }

  _onConfirmed(incoming: Incoming<unknown> | undefined): boolean {
    const arriving = this._arriving;
    if (incoming?._kind === "load" && arriving) {
      this._neighbours = arriving._neighbours;
      if (arriving._rowsBefore !== undefined && arriving._rowsBefore !== this._rows())
        this._rowsChangedAt = this._askedAt;
    }
    this._arriving = undefined;
    return false;
  }

  _onInputChanged(): void {
    this._whole._onPageInputChanged(this);
  }

  /** A push to the page alone comes from an entity, and has to reach the list too. */
  override _push(change: Change<unknown>): void {
    const before = this._value;
    this._pushFromList(change);
    this._whole._onPagePushed(this, before, change);
  }

  _pushFromList(change: Change<unknown>): void {
    super._push(change);
  }
}

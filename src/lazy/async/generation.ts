import { blendIn, Core, createLink, DerivedNode, Flag, readRefreshed, type Source } from "../../graph/internals.js";
import { inheritVolatility, keepReaderCurrent } from "../../graph/polling.js";
import type { Traceable } from "../../graph/staleness.js";
import type { LazyNode } from "../node.js";

/**
 * What a caller of `get()` depends on, in place of the lazy itself. It is stale when the lazy is, and the lazy
 * moves its version when an answer already promised no longer holds. A load that merely finishes moves nothing.
 */
export class Generation<T> extends DerivedNode<undefined> implements Traceable {
  constructor(readonly _subject: LazyNode<T>) {
    super(() => {});
    this[Core.flags] |= Flag.ours;
    this[Core.sources] = createLink(_subject, this);
  }

  _read(): void {
    this[Core.flags] |= Flag.reading;
    readRefreshed.call(this);
  }

  override [Core.refresh](selfPolling?: boolean): boolean {
    const isRead = this[Core.flags] & Flag.reading;
    if (isRead && !this[Core.activeLink]) this._subject._renewIfSpent();
    const isRefreshed = this._subject[Core.refresh](true);
    this._catchUp();
    if (this[Core.flags] & Flag.volatile && !selfPolling) keepReaderCurrent(this, isRead);
    return isRefreshed;
  }

  _isStale(): boolean {
    const isStale = this._subject._isStale();
    this._catchUp();
    return isStale;
  }

  _origin(): Source {
    return this._subject._origin();
  }

  _catchUp(): void {
    this[Core.flags] &= ~(Flag.notified | Flag.reading);
    inheritVolatility(this);
  }
}
blendIn(Generation);

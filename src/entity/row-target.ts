import type { Resource } from "../load/resource.js";
import { addToLog } from "../moments.js";
import { addLayer, type Layer, MUTATED, type Write } from "../mutation/previews.js";
import type { Target } from "../mutation/targets.js";
import type { Holder } from "./holders.js";
import type { Finder, RowChange, RowPreview, Rows } from "./rows.js";

/** One call's preview of one row, in every lazy that holds it or comes to hold it. */
export class RowPreviewTarget implements Target, RowPreview {
  readonly _layers: Layer<unknown>[] = [];
  _isConfirmed = false;
  _isStopped = false;
  /** All that have held the row during the call. */
  readonly _holders = new Set<Holder<Finder>>();
  /** For each lazy's previews, the finders through which they show this one. */
  readonly _finders = new Map<object | undefined, Set<Finder>>();

  constructor(
    readonly _rows: Rows,
    readonly _id: string,
    readonly _write: Write,
    readonly _update: RowChange,
  ) {
    _rows._previews.set(_id, (_rows._previews.get(_id) ?? new Set()).add(this));
    for (const holder of _rows._index._holdersOf(_id)) this._showOn(holder);
  }

  _showOn(holder: Holder<Finder>): void {
    if (this._isStopped) return;
    const { _lazy: lazy, _finder: finder } = holder;
    const shown = (lazy._whole ?? lazy) as Resource<unknown>;
    this._holders.add(holder);
    // The pages of a list share one layer. After a reset or a changed input the lazy has other previews, and needs a new one.
    if (this._finders.get(shown._getOverlay())?.has(finder)) return;
    const change = finder._change(this._id, this._update);
    const inValue = (value: unknown): unknown => change(value, () => {});
    const layer = addLayer(
      shown,
      this._write,
      lazy._whole ? (pages) => (pages as unknown[]).map(inValue) : inValue,
      true,
    );
    if (!layer) return;
    this._layers.push(layer);
    this._finders.set(layer._previews, (this._finders.get(layer._previews) ?? new Set()).add(finder));
  }

  _confirm(write: Write): void {
    if (write === this._write) this._isConfirmed = true;
  }

  _stop(): void {
    this._isStopped = true;
  }

  _invalidate(hasAnswer: (lazy: Resource<unknown>) => boolean): void {
    if (this._isConfirmed) return;
    // For a load that is running, and may bring the row as it was before the call.
    addToLog(this._rows._invalidated, this._id);
    for (const { _lazy: lazy } of new Set([...this._holders, ...this._rows._index._holdersOf(this._id)])) {
      if (!hasAnswer((lazy._whole ?? lazy) as Resource<unknown>)) lazy.invalidate(MUTATED.detail);
    }
  }

  _release(): void {
    const previews = this._rows._previews.get(this._id);
    if (previews?.delete(this) && !previews.size) this._rows._previews.delete(this._id);
  }
}

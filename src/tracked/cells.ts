import { Core, readHeld, type Source, SourceNode } from "../graph/internals.js";
import { type Observable, observersOf } from "../graph/observers.js";

type Cell = Source<number> & { _subject?: Observable };

// A watched field is what makes a record "in use" to its family.
function watchedChanged(this: Cell): void {
  observersOf(this._subject as Observable)._hold(this[Core.targets] ? 1 : -1);
}
const hooks = { watched: watchedChanged, unwatched: watchedChanged };

/** A dependency for each key of something, kept only for the keys that a computed or an effect has read. */
export class Cells {
  _byKey: Map<string | symbol, Cell> | undefined;

  constructor(readonly _record: Observable) {}

  _track(key: string | symbol): void {
    const cell: Cell = this._byKey?.get(key) ?? new SourceNode(0, hooks);
    cell._subject = this._record;
    readHeld.call(cell);
    if (cell.name || !cell[Core.activeLink]) return;
    cell.name = typeof key === "string" ? `${this._record.name}.${key}` : this._record.name;
    this._byKey ??= new Map();
    this._byKey.set(key, cell);
  }

  _ring(key: string | symbol): void {
    const cell = this._byKey?.get(key);
    if (cell) cell.value = cell[Core.value] + 1;
  }
}

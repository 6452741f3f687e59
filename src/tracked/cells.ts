import { type Observable, observersOf, Port, type Role } from "../graph/index.js";

/** A dependency for each key of something, kept only for the keys that a computed or an effect has read. */
export class Cells implements Role {
  _byKey: Map<string | symbol, Port> | undefined;

  constructor(readonly _subject: Observable) {}

  _track(key: string | symbol): void {
    const cell = this._byKey?.get(key) ?? new Port<unknown>(this, key);
    cell._track();
    if (!cell.name && cell._isTracked()) this._keep(key, cell);
  }

  /** The cell for a key, which from now on is rung. */
  _keep(key: string | symbol, cell = this._byKey?.get(key) ?? new Port<unknown>(this, key)): Port {
    cell.name = typeof key === "string" ? `${this._subject.name}.${key}` : this._subject.name;
    this._byKey ??= new Map();
    this._byKey.set(key, cell);
    return cell;
  }

  _isGone(_key: string | symbol): boolean {
    return false;
  }

  /** Whoever read the key has to read it again, and can get a new cell then. So a missing key's cell need not stay. */
  _ring(key: string | symbol): void {
    const cell = this._byKey?.get(key);
    if (cell && this._isGone(key)) this._byKey?.delete(key);
    cell?._fire();
  }

  _targetsChanged(change: number, cell: Port): void {
    const key = cell._last as string;
    // A watched field is what makes a record "in use" to its family.
    if (change) observersOf(this._subject)._countWatcher(change);
    // The last view of a deleted job has gone. A dictionary would otherwise keep a cell for each key that it ever had.
    if (change < 0 && this._isGone(key) && this._byKey?.get(key) === cell) this._ring(key);
  }
}

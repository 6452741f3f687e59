import { type Observable, observersOf, Port, type Role } from "../graph/index.js";

/** A dependency for each key of something, kept only for the keys that a computed or an effect has read. */
export class Cells implements Role {
  _byKey: Map<string | symbol, Port> | undefined;

  constructor(readonly _subject: Observable) {}

  _track(key: string | symbol): void {
    const cell = this._byKey?.get(key) ?? new Port(this);
    cell._track();
    if (cell.name || !cell._isTracked()) return;
    cell.name = typeof key === "string" ? `${this._subject.name}.${key}` : this._subject.name;
    this._byKey ??= new Map();
    this._byKey.set(key, cell);
  }

  /** Whoever read the key has to read it again, and then gets a new cell. So a deleted key's cell need not stay. */
  _ring(key: string | symbol, isGone?: boolean): void {
    this._byKey?.get(key)?._ring();
    if (isGone) this._byKey?.delete(key);
  }

  // A watched field is what makes a record "in use" to its family.
  _targetsChanged(change: number): void {
    if (change) observersOf(this._subject)._countWatcher(change);
  }
}

import { attempt } from "../../errors.js";
import { CustomSource, lastValueOf, type SourceRole } from "../../graph/index.js";
import { type Observable, reviewUse } from "../../status/observers.js";

/** A dependency for each key of something, kept only for the keys that a computed or an effect has read. */
export class Cells implements SourceRole {
  _byKey: Map<string | symbol, CustomSource> | undefined;

  constructor(readonly _subject: Observable & { _watchedFields: number }) {}

  /** Depends on the key. Its cell is kept, and so notified, if there is a reader or if `isNeeded`. */
  _track(key: string | symbol, isNeeded?: boolean): CustomSource {
    const cell = this._byKey?.get(key) ?? new CustomSource<unknown>(this, key);
    if ((cell._track() || isNeeded) && !cell.name) {
      cell.name = typeof key === "string" ? `${this._subject.name}.${key}` : this._subject.name;
      this._byKey ??= new Map();
      this._byKey.set(key, cell);
    }
    return cell;
  }

  _isGone(_key: string | symbol): boolean {
    return false;
  }

  /** Whoever read the key has to read it again, and can get a new cell then. So a missing key's cell need not stay. */
  _notify(key: string | symbol): void {
    const cell = this._byKey?.get(key);
    if (cell && this._isGone(key)) this._byKey?.delete(key);
    cell?._touch();
  }

  _onWatched(isWatched: boolean, cell: CustomSource): void {
    const key = lastValueOf(cell) as string;
    // A watched field is what makes a record "in use" to its family.
    this._subject._watchedFields += isWatched ? 1 : -1;
    reviewUse(this._subject);
    // The last view of a deleted job has gone. A dictionary would otherwise keep a cell for each key that it ever had.
    if (!isWatched && this._isGone(key) && this._byKey?.get(key) === cell) attempt(() => this._notify(key));
  }
}

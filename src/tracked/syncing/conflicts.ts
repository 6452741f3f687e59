// Fields that were changed on two sides. A conflict stays until someone settles it: typing does not.
import type { Plain } from "../../kinds.js";
import { emit } from "../../status/observers.js";
import type { Editor } from "../editing/editor.js";
import { isUnder, type Keys } from "../paths.js";
import { fieldOf, pathOf } from "../rows/anchors.js";
import { frozenLike, matchRows, type Rows } from "../rows/matching.js";
import type { Disagreement } from "../rows/merge.js";
import { originalAt, withValueAt } from "../rows/original.js";
import type { Conflict } from "../types.js";

export interface Found extends Disagreement {
  /** Set if theirs is another tab's draft. The server has never had that text, so a save does not settle it. */
  readonly _isBetweenDrafts?: boolean;
}

export class Conflicts {
  _entries: Found[] = [];
  /** It is the same array until something in it changes. */
  _list: readonly Conflict[] = Object.freeze([]);
  readonly _entryOf = new WeakMap<Conflict, Found>();

  constructor(readonly _editor: Editor) {
    _editor._onChange.add(() => this._update());
  }

  _describe(entry: Found): Conflict {
    const { _anchor: anchor, _base: base, _theirs: theirs, _isRemovedRow: isRemovedRow } = entry;
    const row = isRemovedRow ? theirs : anchor._row === this._editor._root ? undefined : anchor._row._takeSnapshot();
    const conflict = {
      path: pathOf(anchor),
      base,
      mine: isRemovedRow ? undefined : fieldOf(anchor),
      theirs,
      ...(row ? { row } : {}),
    };
    this._entryOf.set(conflict, entry);
    return conflict;
  }

  _update(): void {
    if (!this._entries.length && !this._list.length) return;
    this._entries = this._entries.filter((entry) => entry._anchor._row._isLinked);
    const list = this._entries.map((entry) => this._describe(entry));
    const areSameEntries = this._list.every((conflict, index) => this._entryOf.get(conflict) === this._entries[index]);
    if (areSameEntries && this._editor._equal(list, this._list)) return;
    this._list = Object.freeze(list);
    this._editor._cells._notify("conflicts");
  }

  /** Adds them. A newer word from the server on a field replaces its last, and any other repeat is left out. */
  _add(found: readonly Found[]): void {
    for (const entry of found) {
      const isRepeat = (other: Found): boolean =>
        this._isSameField(entry, other) &&
        !entry._isBetweenDrafts === !other._isBetweenDrafts &&
        (!entry._isBetweenDrafts || this._editor._equal(entry._theirs, other._theirs));
      this._end(isRepeat);
      this._entries.push(entry);
    }
  }

  _isSameField(one: Found, other: Found): boolean {
    const isSamePlace =
      one._anchor._row === other._anchor._row && this._editor._equal(one._anchor._keys, other._anchor._keys);
    if (!isSamePlace || !one._isRemovedRow !== !other._isRemovedRow) return false;
    return !one._isRemovedRow || this._indexOfRow([other._theirs], one._theirs) >= 0;
  }

  /** A removed row has no live object to go by once it has been stored, so its id counts too. */
  _indexOfRow(rows: unknown, row: unknown): number {
    return Array.isArray(rows) ? (matchRows(rows, [row], this._editor._idFields)._origins[0] ?? -1) : -1;
  }

  _end(picks: (entry: Found) => unknown): void {
    this._entries = this._entries.filter((entry) => !picks(entry));
  }

  _endUnder(paths: readonly Keys[] | undefined, picks: (entry: Found) => unknown = () => true): void {
    this._end((entry) => isUnder(pathOf(entry._anchor), paths) && picks(entry));
  }

  /** Ends those whose two sides agree now. */
  _endAgreed(): void {
    const editor = this._editor;
    this._end((entry) => {
      if (!entry._anchor._row._isLinked) return true;
      const theirs = entry._isBetweenDrafts ? entry._theirs : originalAt(editor, pathOf(entry._anchor));
      return entry._isRemovedRow
        ? this._indexOfRow(theirs, entry._theirs) < 0
        : editor._equal(fieldOf(entry._anchor), theirs);
    });
  }

  /** A copy, such as Vue's proxy, is found by what it says. */
  _find(conflict: Conflict): Found | undefined {
    const { _equal: equal } = this._editor;
    const isIt = (entry: Found): boolean =>
      equal(pathOf(entry._anchor), conflict.path) && equal(entry._theirs, conflict.theirs);
    const entry = this._entryOf.get(conflict) ?? this._entries.find(isIt);
    return entry && this._entries.includes(entry) ? entry : undefined;
  }

  /** Must be called in a change. */
  _resolve(entry: Found, side: "mine" | "theirs"): void {
    const editor = this._editor;
    const path = pathOf(entry._anchor);
    const from = fieldOf(entry._anchor);
    this._end((other) => other === entry);
    if (side === "mine") return;
    const to = entry._isRemovedRow ? this._withRowBack(entry, from, path) : entry._theirs;
    if (!editor._equal(from, to)) emit(editor, "changed", { path, from, to });
    editor._become(withValueAt(editor._present(), path, to) as Plain);
  }

  /** The row goes after the nearest row that it follows in the baseline. */
  _withRowBack(entry: Found, present: unknown, path: Keys): unknown {
    const rows: Rows = Array.isArray(present) ? present : [];
    if (this._indexOfRow(rows, entry._theirs) >= 0) return present;
    const original = originalAt(this._editor, path);
    const baseline: Rows = Array.isArray(original) ? original : [];
    const index = this._indexOfRow(baseline, entry._theirs);
    const { _places: places } = matchRows(baseline, rows, this._editor._idFields);
    const after = index < 0 ? rows.length - 1 : (places.slice(0, index).findLast((place) => place !== undefined) ?? -1);
    const row = index < 0 || entry._isBetweenDrafts ? entry._theirs : baseline[index];
    return frozenLike(present, rows.toSpliced(after + 1, 0, row));
  }
}

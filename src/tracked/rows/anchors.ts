// A place in a record that moves with its row: the nearest row's live node, and the keys from there.
import { isContainer } from "../../kinds.js";
import type { Equal } from "../editing/equality.js";
import { type LiveNode, nodeOf, snapshotAt } from "../editing/live.js";
import { type Keys, own, pathKey } from "../paths.js";
import { nodeBehind } from "./matching.js";

export interface Anchor {
  /** With no row on the way, it is the root. */
  readonly _row: LiveNode;
  readonly _keys: Keys;
}

export const anchorOf = (row: LiveNode): Anchor => ({ _row: row, _keys: [] });

export const pathOf = (anchor: Anchor): (string | number)[] => [...anchor._row._path(), ...anchor._keys];

export const fieldOf = (anchor: Anchor): unknown => snapshotAt(anchor._row, anchor._keys);

/** One step down. `row` is what an array has there, live or frozen. */
export function anchorBelow(anchor: Anchor, key: string | number, row?: unknown): Anchor {
  const node = nodeOf(row) ?? nodeBehind(row);
  return node ? anchorOf(node) : { _row: anchor._row, _keys: [...anchor._keys, key] };
}

/** The anchor of a path in a record's live or frozen `data`, and the value there. */
export function anchorAt(root: LiveNode, data: unknown, path: Keys): { _anchor: Anchor; _value: unknown } {
  let anchor = anchorOf(root);
  let value = data;
  for (const key of path) {
    const container = nodeOf(value)?._raw ?? value;
    value = isContainer(container) || container === root._raw ? own(container, key) : undefined;
    anchor = anchorBelow(anchor, pathKey(container, `${key}`), Array.isArray(container) && value);
  }
  return { _anchor: anchor, _value: value };
}

/** The value of a note that no edit ends. */
export const LASTING = Symbol();

export interface FieldNote<Note> {
  readonly _anchor: Anchor;
  /** What it tells, apart from its path. */
  readonly _note: Note;
  /** The value that it is about. Once the field has another, it ends. */
  _value?: unknown;
}

type Placed<Note> = Note & { path: (string | number)[] };

/** A note, with the path that it has now. */
export const noteOf = <Note>(entry: FieldNote<Note>): Placed<Note> => ({ path: pathOf(entry._anchor), ...entry._note });

/** Notes on fields that follow their rows, and end when their field is edited. */
export class FieldNotes<Note> {
  _entries: FieldNote<Note>[] = [];
  /** It is the same array until something in it changes. */
  _placed: readonly Placed<Note>[] = Object.freeze([]);

  /** Drops the notes that have ended. Returns whether anything changed. */
  _update(equal: Equal): boolean {
    if (!this._entries.length && !this._placed.length) return false;
    this._entries = this._entries.filter(
      ({ _anchor: anchor, _value: value }) =>
        anchor._row._isLinked && (value === LASTING || equal(value, fieldOf(anchor))),
    );
    const placed = this._entries.map(noteOf);
    if (equal(placed, this._placed)) return false;
    this._placed = Object.freeze(placed);
    return true;
  }
}

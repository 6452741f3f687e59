// A place in a record that moves with its row: the nearest row's live node, and the keys from there.
import { isContainer } from "../../kinds.js";
import { type Home, type LiveNode, nodeOf, snapshotOf } from "../live.js";
import { type Keys, own, pathKey } from "../paths.js";
import { nodeBehind } from "./matching.js";

export interface Anchor {
  /** Missing if no row is on the way. */
  readonly _row?: LiveNode;
  readonly _keys: Keys;
}

/** One step down. `row` is what an array has there, live or frozen. */
export function anchorBelow(anchor: Anchor, key: string | number, row?: unknown): Anchor {
  const node = nodeOf(row) ?? nodeBehind(row);
  return node ? { _row: node, _keys: [] } : { ...anchor, _keys: [...anchor._keys, key] };
}

/** The anchor of a path in live or frozen data, and the value there. */
export function anchorAt(root: unknown, path: readonly string[]): [Anchor, unknown] {
  let anchor: Anchor = { _keys: [] };
  let value = root;
  for (const key of path) {
    const container = nodeOf(value)?._raw ?? value;
    value = isContainer(container) || container === nodeOf(root)?._raw ? own(container, key) : undefined;
    anchor = anchorBelow(anchor, pathKey(container, key), Array.isArray(container) && value);
  }
  return [anchor, value];
}

/** The value of a pin that no edit ends. */
export const LASTING = Symbol();

interface Pin<Note> {
  readonly _anchor: Anchor;
  /** What it tells, apart from its path. */
  readonly _note: Note;
  /** The value that it is about. Once the field has another, it ends. */
  _value: unknown;
}

/** Notes on fields, such as conflicts, that follow their rows and end when their field is edited. */
export class Pins<Note extends object> {
  _pins: Pin<Note>[] = [];
  /** The notes with today's paths. It is the same array until something in it changes. */
  _list: readonly (Note & { path: (string | number)[] })[] = Object.freeze([]);

  constructor(readonly _home: Home) {}

  _valueAt({ _row: row = this._home._root, _keys: keys }: Anchor): unknown {
    return snapshotOf(keys.reduce<unknown>((value, key) => own(nodeOf(value)?._raw, key), row._proxy));
  }

  _pathOf({ _row: row, _keys: keys }: Anchor): (string | number)[] {
    return [...(row?._path() ?? []), ...keys];
  }

  /** Takes the fields as they are now, after a change that was no edit. */
  _accept(): void {
    for (const pin of this._pins) if (pin._value !== LASTING) pin._value = this._valueAt(pin._anchor);
  }

  /** Drops the pins that have ended. Returns whether the list changed. */
  _update(): boolean {
    if (!this._pins[0] && !this._list[0]) return false;
    const equal = this._home._equal;
    this._pins = this._pins.filter(
      ({ _anchor: anchor, _value: value }) =>
        anchor._row?._isLinked !== false && (value === LASTING || equal(value, this._valueAt(anchor))),
    );
    const list = this._pins.map(({ _anchor: anchor, _note: note }) => ({ path: this._pathOf(anchor), ...note }));
    if (equal(list, this._list)) return false;
    this._list = Object.freeze(list);
    return true;
  }
}

// A place in a record that moves with its row: the nearest row's live node, and the keys from there.
import { isContainer } from "../../kinds.js";
import type { Equal } from "../equality.js";
import { type LiveNode, nodeOf, snapshotAt } from "../live.js";
import { type Keys, own, pathKey } from "../paths.js";
import { nodeBehind } from "./matching.js";

/** With no row on the way, it starts from the root. */
export type Anchor = readonly [row: LiveNode, ...keys: Keys];

export const pathOf = ([row, ...keys]: Anchor): (string | number)[] => [...row._path(), ...keys];

export const fieldOf = ([row, ...keys]: Anchor): unknown => snapshotAt(row, keys);

/** One step down. `row` is what an array has there, live or frozen. */
export function anchorBelow(anchor: Anchor, key: string | number, row?: unknown): Anchor {
  const node = nodeOf(row) ?? nodeBehind(row);
  return node ? [node] : [...anchor, key];
}

/** The anchor of a path in a record's live or frozen `data`, and the value there. */
export function anchorAt(root: LiveNode, data: unknown, path: readonly string[]): [Anchor, unknown] {
  let anchor: Anchor = [root];
  let value = data;
  for (const key of path) {
    const container = nodeOf(value)?._raw ?? value;
    value = isContainer(container) || container === root._raw ? own(container, key) : undefined;
    anchor = anchorBelow(anchor, pathKey(container, key), Array.isArray(container) && value);
  }
  return [anchor, value];
}

/** The value of a pin that no edit ends. */
export const LASTING = Symbol();

export interface Pin<Note> {
  readonly _anchor: Anchor;
  /** What it tells, apart from its path. */
  readonly _note: Note;
  /** The value that it is about. Once the field has another, it ends. */
  _value?: unknown;
}

type Placed<Note> = Note & { path: (string | number)[] };

/** A pin's note, with the path that it has now. */
export const noteOf = <Note>(pin: Pin<Note>): Placed<Note> => ({ path: pathOf(pin._anchor), ...pin._note });

/** Notes on fields, such as conflicts, that follow their rows and end when their field is edited. */
export class Pins<Note> {
  _pins: Pin<Note>[] = [];
  /** It is the same array until something in it changes. */
  _notes: readonly Placed<Note>[] = Object.freeze([]);

  /** Drops the pins that have ended. Returns whether the notes changed. */
  _update(equal: Equal): boolean {
    if (!this._pins[0] && !this._notes[0]) return false;
    this._pins = this._pins.filter(
      (pin) => pin._anchor[0]._isLinked && (pin._value === LASTING || equal(pin._value, fieldOf(pin._anchor))),
    );
    const notes = this._pins.map(noteOf);
    if (equal(notes, this._notes)) return false;
    this._notes = Object.freeze(notes);
    return true;
  }
}

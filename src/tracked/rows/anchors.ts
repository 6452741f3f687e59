// A place in a record that moves with its row: the nearest row's live node, and the keys from there.
import { isContainer } from "../../kinds.js";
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

export const liveAnchorAt = (root: LiveNode, path: Keys): Anchor => anchorAt(root, root._proxy, path)._anchor;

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

import { isPlain, type Plain } from "../../kinds.js";
import type { Editor } from "../editing/editor.js";
import { type LiveNode, nodeOf } from "../editing/live.js";
import { type Keys, own, setOwn, valueAt } from "../paths.js";
import { indexInBaseline } from "./copy-fields.js";
import { frozenLike, nodeBehind, type Rows } from "./matching.js";

const rowsByNode = new WeakMap<Rows, Map<unknown, unknown>>();

/** What the baseline has for the field that is at `path` now, wherever its row was then. */
export function originalAt(editor: Editor, path: Keys): unknown {
  let original: unknown = editor._baseline;
  let node: LiveNode | undefined = editor._root;
  for (const key of path) {
    const next: LiveNode | undefined = nodeOf(own(node?._raw, key));
    if (next && node && Array.isArray(original) && Array.isArray(node._raw)) {
      if (!rowsByNode.has(original)) rowsByNode.set(original, new Map(original.map((row) => [nodeBehind(row), row])));
      const present = node;
      const findIndex = (rows: Rows): number =>
        indexInBaseline(rows, present._takeSnapshot() as unknown as Rows, +key, editor._idFields) ?? -1;
      original = rowsByNode.get(original)?.get(next) ?? original[findIndex(original)];
    } else original = valueAt(original, [key]);
    node = next;
  }
  return original;
}

/** A copy of frozen data with another value at `path`. Undefined takes a field or a row out. */
export function withValueAt(root: unknown, [key, ...rest]: Keys, value: unknown): unknown {
  if (key === undefined) return value;
  const part = withValueAt(own(root, key), rest, value);
  if (Array.isArray(root))
    return frozenLike(root, part === undefined ? root.toSpliced(+key, 1) : Object.assign([...root], { [key]: part }));
  if (part === undefined && !isPlain(root)) return root;
  const copy = { ...(root as Plain) };
  if (part === undefined) delete copy[key];
  else setOwn(copy, key, part);
  return frozenLike(root, copy);
}

import type { Editor } from "../editing/editor.js";
import { type LiveNode, nodeOf, trackField } from "../editing/live.js";
import { type Keys, own } from "../paths.js";
import { type Anchor, liveAnchorAt } from "../rows/anchors.js";

/** A field, as a key that is the same wherever its row is. */
export const keyWithin = (anchor: Anchor): string => JSON.stringify(anchor._keys.map(String));

/** Which fields the user has been in. A mark moves with its row. */
export class Touched {
  _byRow = new WeakMap<LiveNode, Set<string>>();
  /** The objects and arrays that there were when all were touched, each with its length then. */
  _all: WeakMap<LiveNode, number> | undefined;

  constructor(readonly _editor: Editor) {}

  _change(change: () => unknown): void {
    this._editor._change(() => {
      change();
      this._editor._cells._notify("touched");
    }, false);
  }

  _touch(path: Keys): void {
    const anchor = liveAnchorAt(this._editor._root, path);
    const keys = this._byRow.get(anchor._row) ?? new Set();
    if (!keys.has(keyWithin(anchor))) this._change(() => this._byRow.set(anchor._row, keys.add(keyWithin(anchor))));
  }

  _touchAll(): void {
    const all = new WeakMap<LiveNode, number>();
    const visit = (node: LiveNode | undefined): void => {
      if (!node) return;
      const parts = Object.values(node._raw);
      all.set(node, parts.length);
      for (const part of parts) visit(nodeOf(part));
    };
    visit(this._editor._root);
    this._change(() => {
      this._all = all;
    });
  }

  _clear(): void {
    this._change(() => {
      this._all = undefined;
      this._byRow = new WeakMap();
    });
  }

  /** The running computed then depends on the answer. */
  _includes(path: Keys): boolean {
    const root = this._editor._root;
    this._editor._cells._track("touched");
    trackField(root, path, true);
    if (this._wasThereForAll(path)) return true;
    const anchor = liveAnchorAt(root, path);
    return !!this._byRow.get(anchor._row)?.has(keyWithin(anchor));
  }

  /** A row that was added later is untouched. */
  _wasThereForAll(path: Keys): boolean {
    const all = this._all;
    let node: LiveNode | undefined = this._editor._root;
    for (const key of all ? path : []) {
      const next: LiveNode | undefined = nodeOf(own(node?._raw, key));
      // An item that is no object has no identity, so its place has to do.
      if (
        node &&
        Array.isArray(node._raw) &&
        (next ? !all?.has(next) : +key >= (all?.get(node) ?? Infinity) && +key < node._raw.length)
      )
        return false;
      node = next;
    }
    return !!all;
  }
}

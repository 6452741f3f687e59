import { blendIn, Face } from "../graph/index.js";
import type { LazyNode } from "./node.js";

/** What a user holds of a lazy that has more members than a plain one: an async lazy, or a configurable. */
export class LazyFace<T> extends Face<T> {
  constructor(readonly _node: LazyNode<T>) {
    super();
  }

  invalidate(detail?: unknown): void {
    this._node.invalidate(detail);
  }
}
blendIn(LazyFace);

type Members = Record<string, (...args: unknown[]) => unknown>;
const nodeOf = (face: unknown): Members => (face as { _node: Members })._node;

for (const property of ["name", "state", "staleReason", "isValueCreated", "cached", "isOverridden"]) {
  Object.defineProperty(LazyFace.prototype, property, {
    get(): unknown {
      return nodeOf(this)[property];
    },
    set(value) {
      nodeOf(this)[property] = value;
    },
  });
}
for (const method of ["reset", "set", "override"]) {
  (LazyFace.prototype as unknown as Members)[method] = function (argument) {
    nodeOf(this)[method]?.(argument);
  };
}

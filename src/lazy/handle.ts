import { Handle, passAsSignal } from "../graph/index.js";
import type { StaleReason } from "../reasons.js";
import type { LazyNode } from "./node.js";
import type { LazyState } from "./types.js";

/** What a user holds of a lazy that has more members than a plain one: an async lazy, or a configurable. */
export abstract class LazyHandle<T> extends Handle<T> {
  constructor(readonly _node: LazyNode<T>) {
    super();
  }

  get state(): LazyState {
    return this._node.state;
  }

  get staleReason(): StaleReason | undefined {
    return this._node.staleReason;
  }

  get isOverridden(): boolean {
    return this._node.isOverridden;
  }

  invalidate(detail?: unknown): void {
    this._node.invalidate(detail);
  }

  reset(): void {
    this._node.reset();
  }
}

// signals-core types `name` as a field, so the class cannot have an accessor for it.
Object.defineProperty(LazyHandle.prototype, "name", {
  get(this: LazyHandle<unknown>): string {
    return this._node.name;
  },
  set(this: LazyHandle<unknown>, name: string) {
    this._node.name = name;
  },
});
passAsSignal(LazyHandle);

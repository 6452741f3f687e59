// Where mutations plug into a load. A load knows nothing else of them.
import type { Origin } from "../lazy/node.js";

/** Something that stands between an async lazy's confirmed value and its readers. */
export interface Overlay<T> {
  readonly _shown: T | undefined;
  /** Whether a read must start no load for now. A caller of `get()` still does. */
  _blocksLoads(): boolean;
  /** The lazy holds a new confirmed value. */
  _tookValue(origin: Origin): void;
  /** An input changed, or the lazy was reset or overridden. */
  _end(): void;
}

/** Filled in while a mutation's `confirm` runs, which may `set` any async lazy. */
export const setHook: { _beforeSet?(machine: object): void } = {};

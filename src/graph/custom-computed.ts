import { blendIn, Core, DerivedNode, Edge, Flag, type Link, readHeld } from "./internals.js";

const gauge = new DerivedNode(() => {});

/**
 * A computed that brings its own `value` and refresh, made of these steps. They are members because V8 inlines a
 * method for free, an imported function at a price, and one that is run through `call` not at all.
 */
export class CustomComputed<T> extends DerivedNode<T> {
  /** As `readHeld`. */
  declare readonly _held: T;
  /** signals-core's own refresh. See `_prime`. */
  declare _runTracked: () => void;

  /** The number that signals-core moves on every write. It is private, but a refreshed computed records it. */
  _globalVersion(): number {
    gauge[Core.refresh]();
    return gauge[Core.checkedAt];
  }

  /** Makes the running computed or effect depend on this. Returns the link, if this is the run's first read of it. */
  _link(): Link | undefined {
    const before = this[Core.activeLink];
    // A running target marks the links of its last run with -1, until it reads them again.
    const wasUnused = before !== undefined && before[Edge.version] === -1;
    this._held;
    const link = this[Core.activeLink];
    return link !== before || (wasUnused && before[Edge.version] >= 0) ? link : undefined;
  }

  /**
   * Makes the next `_runTracked` run the callback, and record what that reads as the sources. It leaves the result as
   * the value, or the thrown error with `Flag.threw`. The caller puts back the value and version.
   */
  _prime(): void {
    // Looking like a computed that never ran gets past every early return.
    this[Core.version] = 0;
    this[Core.checkedAt] = -1;
    this[Core.flags] = (this[Core.flags] | Flag.outdated) & ~(Flag.running | Flag.threw);
  }

  /** Returns the outcome of `_runTracked`, and puts back what was held before `_prime`. */
  _takeOutcome(value: T, version: number): unknown {
    const outcome = this[Core.value];
    this[Core.value] = value;
    this[Core.version] = version;
    return outcome;
  }
}
Object.defineProperties(CustomComputed.prototype, {
  _held: { get: readHeld },
  _runTracked: { value: DerivedNode.prototype[Core.refresh] },
});
blendIn(CustomComputed);

export const globalVersion = CustomComputed.prototype._globalVersion;

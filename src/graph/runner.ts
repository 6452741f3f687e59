import type { Cause } from "./cause.js";
import type { Derived } from "./derived.js";
import { Core, Edge, Flag, globalVersion } from "./internals.js";
import { linksFrom, rewire, sourcesForLaterChanges, sourcesOf } from "./links.js";

/** What a run strategy may do to its node. They are apart from the node so that a program with no strategy ships none. */
export class NodeControls<T> {
  constructor(readonly _node: Derived<T>) {}

  /** Whether the node, known to be stale, really has to run. It refreshes the sources, and never runs the node. */
  _mustRun(): boolean {
    const node = this._node;
    node._poll();
    if (!node._has(Flag.needsWork) || node._isRunning()) return false;
    node._checkFully(true, globalVersion(), true);
    return node._has(Flag.forced);
  }

  /** Makes it count as current, so that the next change is heard as a new one. */
  _markCurrent(): void {
    this._node[Core.flags] &= ~(Flag.needsWork | Flag.staleOnArrival);
  }

  /** Undoes `_markCurrent`, with no event. */
  _restoreStale(cause: Cause | undefined): void {
    this._node._cause = cause;
    this._node[Core.flags] |= cause ? Flag.needsWork : Flag.forced;
  }

  _isStaleOnArrival(): boolean {
    return this._node._has(Flag.staleOnArrival);
  }

  /** Takes the changes that its sources have pending as seen, without running those sources. */
  _ignorePendingChanges(): void {
    rewire(this._node, sourcesForLaterChanges(sourcesOf(this._node)));
  }

  /** Refreshes every source, and takes each as seen. */
  _acceptSources(): void {
    for (const link of linksFrom(this._node[Core.sources])) {
      link[Edge.source][Core.refresh](true);
      link[Edge.version] = link[Edge.source][Core.version];
    }
  }

  /** A run has ended, or a value was put in. From now on the node can be invalidated. */
  _recordOutcome(succeeded: boolean): void {
    this._node[Core.flags] = (this._node[Core.flags] & ~Flag.lastOutcome) | Flag.hasValue;
    this._node._reviewBrokenRing(succeeded);
  }

  /** Sets what a read gives. Readers see a change if it is another value, or if it `isChange` anyway. */
  _setValue(value: T, isChange?: boolean): void {
    if (isChange || !Object.is(value, this._node[Core.value])) this._node[Core.version]++;
    this._node[Core.value] = value;
  }
}

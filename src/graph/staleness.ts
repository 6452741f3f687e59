// Finding out that something changed upstream, and where, without running anything.
import { globalVersion } from "./custom-computed.js";
import { Core, type Derived, Edge, Flag, type Source } from "./internals.js";
import { inheritVolatility, keepReaderCurrent } from "./polling.js";

/** What every node with `Flag.ours` can tell the nodes downstream. */
export interface Traceable extends Source {
  /** Where its latest change began. */
  _origin(): Source;
  /** Whether it has to be refreshed before its version can be trusted. */
  _isStale(): boolean;
}

export function originOf(source: Source): Source {
  return (source[Core.flags] ?? 0) & Flag.ours ? (source as Traceable)._origin() : source;
}

/** Where the change began that `source` has yet to take in, if there is one. */
export function pendingChange(source: Source): Source | undefined {
  const flags = source[Core.flags];
  if (flags & Flag.ours) return (source as Traceable)._isStale() || flags & Flag.running ? originOf(source) : undefined;
  return flags & Flag.running ? source : source[Core.sources] && findChange(source as Derived);
}

/**
 * Where the first change upstream of `node` began, if there is one.
 *
 * This is linear: a change ends the walk, and a node with none is stamped as current. It trusts versions and
 * never flags, because it also runs while a write is still setting them.
 */
export function findChange(node: Derived): Source | undefined {
  const now = globalVersion();
  if (node[Core.checkedAt] !== now) {
    for (let link = node[Core.sources]; link; link = link[Edge.nextSource]) {
      const source = link[Edge.source];
      if (source[Core.flags] & Flag.passive) source[Core.refresh](true);
      const origin = link[Edge.version] === source[Core.version] ? pendingChange(source) : originOf(source);
      if (origin) return origin;
    }
    node[Core.checkedAt] = now;
    inheritVolatility(node);
    // A plain computed trusts the stamp, so its next read will not reach the clock.
    if ((node[Core.flags] & Flag.kind) === Flag.volatile) keepReaderCurrent(node, false);
  }
  // It was a false alarm, and the next real one has to get through.
  node[Core.flags] &= ~Flag.notified;
  return undefined;
}

/** Refreshes the sources in the order they were read, until one really differs. Returns where that change began. */
export function confirmChange(node: Source, now: number): Source | undefined {
  for (let link = node[Core.sources]; link !== undefined; link = link[Edge.nextSource]) {
    const source = link[Edge.source];
    const seen = link[Edge.version];
    if (seen !== source[Core.version] || !source[Core.refresh](true, now) || seen !== source[Core.version]) {
      return originOf(source);
    }
  }
  return undefined;
}

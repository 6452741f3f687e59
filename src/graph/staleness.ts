// Finding out that something changed upstream, and where.
import { type Cause, causeFrom, type Traceable, trailThrough } from "./cause.js";
import { type Computation, Core, Edge, Flag, globalVersion, type Link, type Source } from "./internals.js";
import { inheritReach, keepReaderCurrent } from "./polling.js";
import { roleOf } from "./port.js";

/** Where a plain computed was last found to differ, and when. Without it 1,000 listeners would each search one total. */
const changedLinks = new WeakMap<Source, [at: number, link: Link]>();

/** The change that `source` has yet to take in, if there is one. It runs nothing. */
export function pendingChange(source: Source): Cause | undefined {
  const flags = source[Core.flags];
  if (flags & Flag.running) return causeFrom(source);
  if (flags & Flag.ours) {
    const role = roleOf(source);
    const node = role ? role._isRelay && role._behind : source;
    return node && (node as Traceable)._isStale() ? causeFrom(source) : undefined;
  }
  if (!source[Core.sources]) return undefined;
  const cause = findChange(source as Computation);
  return cause && trailThrough(source, cause);
}

/**
 * The first change upstream of `node`, if there is one. It runs nothing.
 *
 * This is linear: a change ends the walk, and a node with none is stamped as current. It trusts versions and
 * never flags, because it also runs while a write is still setting them.
 */
export function findChange(node: Computation): Cause | undefined {
  const now = globalVersion();
  if (node[Core.checkedAt] !== now) {
    const known = node[Core.flags] & Flag.ours ? undefined : changedLinks.get(node);
    for (let link = known?.[0] === now ? known[1] : node[Core.sources]; link; link = link[Edge.nextSource]) {
      const source = link[Edge.source];
      if (source[Core.flags] & Flag.passive) source[Core.refresh](true);
      const cause = link[Edge.version] === source[Core.version] ? pendingChange(source) : causeFrom(source);
      if (!cause) continue;
      if (!(node[Core.flags] & Flag.ours) && link[Edge.previousSource]) changedLinks.set(node, [now, link]);
      return cause;
    }
    node[Core.checkedAt] = now;
    inheritReach(node);
    // A plain computed trusts the stamp, so its next read will not reach the clock.
    if ((node[Core.flags] & Flag.kind) === Flag.volatile) keepReaderCurrent(node, false);
  }
  // It was a false alarm, and the next real one has to get through.
  node[Core.flags] &= ~Flag.notified;
  return undefined;
}

/** Refreshes the sources in the order they were read, until one really differs, and returns that one. */
export function confirmChange(node: Source, now: number): Source | undefined {
  for (let link = node[Core.sources]; link !== undefined; link = link[Edge.nextSource]) {
    const source = link[Edge.source];
    const seen = link[Edge.version];
    if (seen !== source[Core.version] || !source[Core.refresh](true, now) || seen !== source[Core.version]) {
      return source;
    }
  }
  return undefined;
}

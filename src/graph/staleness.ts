// Finding out that something changed upstream, and where.
import { type Cause, causeFrom, pathThrough, type Traceable } from "./cause.js";
import { roleOf } from "./custom-source.js";
import { type Computation, Core, Edge, Flag, globalVersion, type Link, type Source } from "./internals.js";
import { inheritPollables, keepReaderCurrent } from "./polling.js";
import { isPropagating } from "./watcher.js";

/** Where a plain computed was last found to differ, and when. Without it 1,000 listeners would each search one total. */
const changedLinks = new WeakMap<Source, { _at: number; _link: Link }>();

/** The change that `source` has yet to take in, if there is one. It runs nothing. */
export function pendingChange(source: Source): Cause | undefined {
  const flags = source[Core.flags];
  if (flags & Flag.running) return causeFrom(source);
  if (flags & Flag.ours) {
    const role = roleOf(source);
    const node = role ? role._isRelay && role._behind : source;
    // A subscribed node that no change has reached is current. Trusting that keeps a long chain of relays cheap.
    if (!node || (role && !isPropagating && (node[Core.flags] & (Flag.tracking | Flag.doubtful)) === Flag.tracking)) {
      return undefined;
    }
    return (node as Traceable)._isStale() ? causeFrom(source) : undefined;
  }
  if (!source[Core.sources]) return undefined;
  const cause = findChange(source as Computation);
  return cause && pathThrough(source, cause);
}

/**
 * The first change upstream of `node`, if there is one. It runs nothing.
 *
 * This is linear: a change ends the walk, and a node with none is stamped as current. It compares versions and does
 * not go by `outdated`, because it also runs while a write is still setting that flag.
 */
export function findChange(node: Computation): Cause | undefined {
  const now = globalVersion();
  if (node[Core.checkedAt] !== now) {
    const isPlain = !(node[Core.flags] & Flag.ours);
    const known = isPlain ? changedLinks.get(node) : undefined;
    for (let link = known?._at === now ? known._link : node[Core.sources]; link; link = link[Edge.nextSource]) {
      const source = link[Edge.source];
      if (source[Core.flags] & Flag.passive) source[Core.refresh](true);
      const cause = link[Edge.version] === source[Core.version] ? pendingChange(source) : causeFrom(source);
      if (!cause) continue;
      if (isPlain && link[Edge.previousSource]) changedLinks.set(node, { _at: now, _link: link });
      return cause;
    }
    node[Core.checkedAt] = now;
    inheritPollables(node);
    // A plain computed trusts the stamp, so its next read will not reach the clock.
    if ((node[Core.flags] & Flag.kind) === Flag.volatile) keepReaderCurrent(node, false);
  }
  // It was a false alarm. Clear `notified`, or the next real change is skipped.
  node[Core.flags] &= ~Flag.notified;
  // Otherwise the next question from below a relay would walk all the way up again.
  if (node[Core.flags] & Flag.ours && !isPropagating) node[Core.flags] &= ~Flag.outdated;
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

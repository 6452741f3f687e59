// Adding sources to a node after its run has returned, as a loader does after an `await`.

import { cycleError } from "../errors.js";
import type { CustomComputed } from "./custom-computed.js";
import { running } from "./delivery.js";
import { Core, Edge, Flag, readHeld, type Source } from "./internals.js";
import { linksOf, relink, sourcesOf } from "./relink.js";

/** Returns a function that tracks the node's sources again, each at the version that the node saw. */
export function keepSources(node: Source): () => void {
  const seen = linksOf(node).map((link) => [link, link[Edge.version]] as const);
  return () => {
    for (const [link, version] of seen) {
      readHeld.call(link[Edge.source]);
      link[Edge.version] = version;
    }
  };
}

function findRing(path: Source[], visited: Set<Source>): Source[] | undefined {
  for (const source of sourcesOf(path.at(-1) as Source)) {
    if (source === path[0]) return path;
    if (!source[Core.sources] || visited.has(source)) continue;
    const ring = findRing([...path, source], visited.add(source));
    if (ring) return ring;
  }
  return undefined;
}

/** Makes the node depend on what `trackFirst` and `read` read. If that closes a ring, it throws and keeps the first. */
export function extend<T>(node: CustomComputed<unknown>, trackFirst: () => void, read: () => T): T {
  const depth = running.length;
  if (running[depth - 1] !== node) running.push(node);
  const outcome = relink(node, () => {
    trackFirst();
    return read();
  });
  const threw = node[Core.flags] & Flag.threw;
  const ring = findRing([node], new Set());
  if (ring) relink(node, trackFirst);
  running.length = depth;
  node[Core.flags] &= ~Flag.threw;
  // The older sources were not checked, whatever the run stamped.
  node[Core.checkedAt] = -1;
  // A stand-in for another node has no name, and no place in the message.
  if (ring) throw cycleError(ring.filter((member) => member.name));
  if (threw) throw outcome;
  return outcome as T;
}

// What a driver does to its node, in place of running a factory.
import type { Cause } from "./cause.js";
import type { Derived } from "./derived.js";
import { Core, Edge, Flag, globalVersion, type Source } from "./internals.js";
import { linksFrom, sourcesOf } from "./links.js";
import { type Observable, observersOf } from "./observers.js";
import { roleOf } from "./port.js";

type Node = Derived<unknown>;

/** Whether a node that is known to be stale really has to run. It refreshes the sources, and never runs the node. */
export function mustRun(node: Node): boolean {
  node._poll();
  if (!node._has(Flag.needsWork) || node._isRunning()) return false;
  node._checkFully(true, globalVersion(), true);
  return node._has(Flag.forced);
}

/** Makes it count as current, so that the next change is heard as a new one. */
export function markCurrent(node: Node): void {
  node[Core.flags] &= ~(Flag.needsWork | Flag.spent);
}

/** Undoes `markCurrent`, with no event. */
export function restoreStale(node: Node, cause: Cause | undefined): void {
  node._cause = cause;
  node[Core.flags] |= cause ? Flag.needsWork : Flag.forced;
}

/** Renews a value that arrived expired, whoever watches. */
export function renewSpent(node: Node): void {
  if (node._has(Flag.spent)) node._repeat();
}

/** Whether its value was expired already when it arrived. */
export const isSpent = (node: Node): boolean => node._has(Flag.spent);

/** Refreshes every source, and takes each as seen. */
export function acceptSources(node: Node): void {
  for (const link of linksFrom(node[Core.sources])) {
    link[Edge.source][Core.refresh](true);
    link[Edge.version] = link[Edge.source][Core.version];
  }
}

/** Whether a signal or computed that the node read has another value now. Tags, expiry and awaited loads are none. */
export function hasInputChanged(node: Node): boolean {
  return linksFrom(node[Core.sources]).some((link) => {
    const source = link[Edge.source];
    const role = roleOf(source);
    if (role?._reason || role?._behind) return false;
    return !source[Core.refresh](true) || link[Edge.version] !== source[Core.version];
  });
}

/** What is upstream of a node at one moment, to tell later whether more happened there than invalidations and time. */
export class Upstream {
  readonly _direct: Source[] = [];
  readonly _seen = new Map<Source, [version: number, sources: Source[], replacements: number | undefined]>();

  _add(sources: Source[]): void {
    for (const source of sources) this._direct.push(source);
    const waiting = [...sources];
    for (const source of waiting) {
      if (this._seen.has(source)) continue;
      // A relay changes with its node's sources, long before that node's own version does.
      const node = roleOf(source)?._behind ?? source;
      const above = sourcesOf(node);
      this._seen.set(source, [source[Core.version], above, replacementsIn(node)]);
      for (const next of above) waiting.push(next);
    }
  }

  /** Whether a source differs because of a written signal, a `set`, an `override` or a `reset`. */
  _wasWritten(): boolean {
    const suspects = new Set(this._direct);
    for (const source of suspects) {
      const [version, above, replacements] = this._seen.get(source) as [number, Source[], number | undefined];
      const role = roleOf(source);
      if (version === source[Core.version] || role?._reason || role?._isTime) continue;
      if (replacements === undefined ? !above.length : replacements !== replacementsIn(role?._behind ?? source)) {
        return true;
      }
      for (const next of above) suspects.add(next);
    }
    return false;
  }
}

const replacementsIn = (node: Source): number | undefined =>
  (node as Node)._takeOver ? observersOf(node as unknown as Observable)._replacements : undefined;

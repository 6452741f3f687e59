// Replacing a node's sources without running its factory, or anything upstream.
import type { CustomComputed } from "./custom-computed.js";
import { Core, type Derived, Edge, Flag, type Link, readHeld, type Source } from "./internals.js";
import type { Observable } from "./observers.js";
import { inheritVolatility } from "./polling.js";
import { pendingChange } from "./staleness.js";
import { ask } from "./status.js";

export function linksOf(node: Source): Link[] {
  const links: Link[] = [];
  for (let link = node[Core.sources]; link; link = link[Edge.nextSource]) links.push(link);
  return links;
}

export const sourcesOf = (node: Source): Source[] => linksOf(node).map((link) => link[Edge.source]);

/** Makes what `track` reads the node's only sources. Returns its result, or its error with `Flag.threw`. */
export function relink(node: CustomComputed<unknown>, track: () => unknown = () => {}): unknown {
  const { [Core.callback]: factory, [Core.value]: value, [Core.version]: version } = node;
  node[Core.callback] = track;
  node._prime();
  node._runTracked();
  node[Core.callback] = factory;
  inheritVolatility(node);
  return node._takeOutcome(value, version);
}

const interventionsIn = (node: Observable): number => node._observers?._interventions ?? 0;

/** Counts a change that begins at `node` and not upstream of it. */
export function noteIntervention(node: Observable): void {
  if (node._observers) node._observers._interventions++;
}

/**
 * Returns a function that tracks the node's sources as they are now, so that only later changes count.
 *
 * A stale source will get a new version for a change that has already happened, and may not be run to get that
 * over with. So what could change it again stands in for it: its own sources, and interventions in it.
 */
export function acceptUpstream(node: Derived, trackFirst: () => void): () => void {
  const sources = new Set(sourcesOf(node));
  const stale = new Set<Source>();
  for (const source of sources) {
    if (source[Core.flags] & Flag.passive) source[Core.refresh](true);
    if (pendingChange(source)) {
      stale.add(source);
      for (const upstream of sourcesOf(source)) sources.add(upstream);
    }
  }
  return () => {
    trackFirst();
    for (const source of sources) {
      if (!stale.has(source)) readHeld.call(source);
      else if ((source as Partial<Observable>)._notice) ask(source as unknown as Observable, interventionsIn);
    }
  };
}

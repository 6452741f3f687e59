// Reading and replacing a node's sources, without running its factory or anything upstream.
import { disguises, faceOf } from "./face.js";
import { Core, createLink, Edge, Flag, type Link, type Source, type Target } from "./internals.js";
import type { Observable } from "./observers.js";
import { inheritReach } from "./polling.js";
import { roleOf } from "./port.js";
import { pendingChange } from "./staleness.js";
import { interventionsOf } from "./status.js";

export function linksFrom(first: Link | undefined): Link[] {
  const links: Link[] = [];
  for (let link = first; link; link = link[Edge.nextSource]) links.push(link);
  return links;
}

/** The object that a user would say was read: a record and not its cell, a lazy and not its status. */
export const dependencyOf = (source: Source): object =>
  (roleOf(source) ?? disguises.get(source))?._subject ?? faceOf(source);

/** What a node read in its last run. A relay has the lazy behind it. */
export function sourcesOf(node: Source): Source[] {
  const role = roleOf(node);
  return role?._isRelay ? [role._behind as Source] : linksFrom(node[Core.sources]).map((link) => link[Edge.source]);
}

/** How often a plain signal has been written. It is undefined for anything else, a computed too. */
export const writesOf = (source: object): number | undefined =>
  Core.flags in source ? undefined : (source as Source)[Core.version];

/** Makes `links` the node's sources after `tail`, or else its only ones. */
export function chain(node: Source, links: Link[], tail?: Link): void {
  if (tail) tail[Edge.nextSource] = links[0];
  else node[Core.sources] = links[0];
  links.forEach((link, index) => {
    link[Edge.previousSource] = links[index - 1] ?? tail;
    link[Edge.nextSource] = links[index + 1];
  });
}

/** Keeps the sources that `keeps` picks, at the versions that the node saw, and adds `added` as they are now. */
export function rewire(node: Source & Target, added: Iterable<Source>, keeps?: (source: Source) => boolean): void {
  const links = new Map<Source, Link>();
  const dropped: Link[] = [];
  for (const link of linksFrom(node[Core.sources])) {
    if (keeps?.(link[Edge.source])) links.set(link[Edge.source], link);
    else dropped.push(link);
  }
  for (const source of added) {
    if (!links.has(source)) links.set(source, createLink(source, node));
    const behind = roleOf(source)?._behind ?? source;
    if (behind[Core.flags] & Flag.ours) behind[Core.flags] |= Flag.wasTracked;
  }
  chain(node, [...links.values()]);
  // The new links come first, so that a source which stays is never unwatched in between.
  if (node[Core.flags] & Flag.tracking) for (const [source, link] of links) source[Core.subscribe](link);
  for (const link of dropped) {
    link[Edge.version] = -1;
    link[Edge.source][Core.unsubscribe](link);
  }
  inheritReach(node);
}

/**
 * What a node has to depend on for only the later changes of `direct` to count.
 *
 * A stale source will get a new version for a change that has already happened, and may not be run to get that over
 * with. So what could change it again stands in for it: its own sources, and interventions in it.
 */
export function standInsFor(direct: Source[]): Source[] {
  const standIns: Source[] = [];
  // A set visits what is added to it during the loop.
  const sources = new Set(direct);
  for (const source of sources) {
    if (source[Core.flags] & Flag.passive) source[Core.refresh](true);
    if (!pendingChange(source)) standIns.push(source);
    else {
      for (const upstream of sourcesOf(source)) sources.add(upstream);
      if ((source as Partial<Observable>)._notice) standIns.push(interventionsOf(source as unknown as Observable));
    }
  }
  return standIns;
}

// Reading and replacing a node's sources, without running its factory or anything upstream.
import { roleOf } from "./custom-source.js";
import { handleOf, identities } from "./handle.js";
import { Core, createLink, Edge, Flag, type Link, LinkVersion, type Source, type Target } from "./internals.js";
import { inheritPollables } from "./polling.js";
import { pendingChange } from "./staleness.js";

export function linksFrom(first: Link | undefined): Link[] {
  const links: Link[] = [];
  for (let link = first; link; link = link[Edge.nextSource]) links.push(link);
  return links;
}

/** The object that a user would say was read: a record and not its field, a lazy and not its status. */
export const dependencyOf = (source: Source): object =>
  (roleOf(source) ?? identities.get(source))?._subject ?? handleOf(source);

/** What a node read in its last run. A relay has the node behind it. */
export function sourcesOf(node: Source): Source[] {
  const role = roleOf(node);
  return role?._isRelay ? [role._behind as Source] : linksFrom(node[Core.sources]).map((link) => link[Edge.source]);
}

/** A number that moves whenever the source changes. For a plain signal it is how often that has been written. */
export const versionOf = (source: Source): number => source[Core.version];

export const hasSubscribers = (source: Source): boolean => !!source[Core.targets];

export const isPlainSignal = (source: object): boolean => !(Core.flags in source) && Core.version in source;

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
    const source = link[Edge.source];
    if (keeps?.(source) && !links.has(source)) links.set(source, link);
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
    link[Edge.version] = LinkVersion.unused;
    link[Edge.source][Core.unsubscribe](link);
  }
  inheritPollables(node);
}

/**
 * What a node has to depend on for only the later changes of `direct` to count.
 *
 * A stale source will get a new version for a change that has already happened, and it may not be run to get that over
 * with. So it is replaced by what could change it again: its own sources, and its being invalidated, set or reset.
 */
export function sourcesForLaterChanges(direct: Source[]): Source[] {
  const found: Source[] = [];
  // A set visits what is added to it during the loop.
  const sources = new Set<Source & { _interventionSource?(): Source }>(direct);
  for (const source of sources) {
    if (source[Core.flags] & Flag.passive) source[Core.refresh](true);
    if (!pendingChange(source)) found.push(source);
    else {
      for (const upstream of sourcesOf(source)) sources.add(upstream);
      if (source._interventionSource) found.push(source._interventionSource());
    }
  }
  return found;
}

/** The way from one of `sources` up to `node`, starting with `node`, if there is one. It has only nodes with names. */
export function findRing(node: Source, sources: Source[]): Source[] | undefined {
  // A map visits what is added to it during the loop.
  const reachedFrom = new Map(sources.map((source) => [source, node]));
  for (const [source] of reachedFrom) {
    const behind = roleOf(source)?._behind;
    for (const next of behind ? [behind] : sourcesOf(source)) if (!reachedFrom.has(next)) reachedFrom.set(next, source);
  }
  const ring: Source[] = [];
  for (let at = reachedFrom.get(node); at && ring[0] !== node; at = reachedFrom.get(at)) ring.unshift(at);
  return ring[0] && ring.filter((member) => member.name && !roleOf(member));
}

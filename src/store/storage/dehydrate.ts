import { checkOptions } from "../../arguments.js";
import { dependencyOf, roleOf, type Source, sourcesOf, untracked, writesOf } from "../../graph/index.js";
import type { LazyNode } from "../../lazy/node.js";
import type { AsyncFace } from "../../load/face.js";
import { allIn, membersOf, type Thing } from "../walk.js";
import { type Dependency, type Entry, encodeEntries, type Loaded, loadsOf, partition, toEntry } from "./entries.js";

/** The options of {@link dehydrate}. */
export interface DehydrateOptions {
  /** Paths that are neither written nor counted as dependencies: a token, for instance. */
  omit?: readonly string[];
}

/** What a load depends on, with computeds and sync lazies flattened. Undefined if any of it is outside the store. */
function dependenciesOf(
  node: LazyNode<unknown>,
  indexes: Map<object, number>,
  omitted: Set<object>,
): Dependency[] | undefined {
  const found: Dependency[] = [];
  const own = new Set<unknown>(node._policy?._triggers());
  // A set visits what is added to it during the loop.
  const sources = new Set(sourcesOf(node).filter((source) => !own.has(source)));
  for (const source of sources) {
    const role = roleOf(source);
    const thing: Thing = dependencyOf(source);
    const index = indexes.get(thing);
    if (omitted.has(thing)) continue;
    if (role?._reason?.kind === "tag") found.push(role._reason.tag);
    else if (index !== undefined) found.push(role?._isRelay ? [index] : index);
    else if (thing._machine || writesOf(source) !== undefined || (role && !role._behind)) return undefined;
    else for (const next of role ? [role._behind as Source] : sourcesOf(source)) sources.add(next);
  }
  return found;
}

/**
 * The store as text that is safe inside `<script type="application/json">`: its signals, its loaded values with their
 * ages and dependencies, and its records. It runs no loader.
 *
 * @example
 * await store.issue(7).get();
 * const html = `<script id="store" type="application/json">${dehydrate(store, { omit: ["token"] })}</script>`;
 */
export function dehydrate(store: object, options?: DehydrateOptions): string {
  checkOptions("dehydrate", options, { omit: "" });
  const [things, left] = partition("dehydrate", store, options?.omit);
  const omitted = new Set<object>(allIn(left));
  const entries: Entry[] = [];
  const indexes = new Map<object, number>();
  return untracked(() => {
    for (const [path, thing] of things) {
      for (const [member, args] of membersOf(thing)) {
        const entry = !omitted.has(member) && !indexes.has(member) && toEntry(member, path, args);
        if (entry) indexes.set(member, entries.push(entry) - 1);
      }
    }
    for (const [thing, index] of indexes) {
      const { loads } = entries[index] as { loads?: Loaded[] };
      const lazy = thing as AsyncFace<unknown>;
      const lazies = loads ? loadsOf(lazy) : [];
      loads?.forEach((load, rank) => {
        const node = (lazies[rank] as AsyncFace<unknown>)._node;
        const expiry = node._policy?._expiry;
        // While a list reloads, its first page may be fresh and newer than the one that the list holds.
        const isBehind = node !== lazy._node && node._held !== (lazy._node._held as unknown[])[rank];
        if (node._state() !== "fresh" || isBehind) load.isStale = true;
        else load.dependencies = dependenciesOf(node, indexes, omitted);
        if (expiry?._isDate && expiry._deadline._at < Infinity) load.until = expiry._deadline._at;
      });
    }
    return encodeEntries("dehydrate", "lazy-signals/store", { at: Date.now(), entries }, entries);
  });
}

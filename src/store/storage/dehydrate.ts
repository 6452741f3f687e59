import { checkOptions } from "../../arguments.js";
import { dependencyOf, isPlainSignal, roleOf, type Source, sourcesOf } from "../../graph/index.js";
import type { LazyNode } from "../../lazy/node.js";
import type { AsyncHandle } from "../../load/handle.js";
import { type Held, isResource } from "../../load/resource.js";
import { untracked } from "../../peer.js";
import { tagOf } from "../../tags/scope.js";
import { allIn, membersOf, type Thing } from "../walk.js";
import { type Dependency, type Entry, encodeEntries, type Loaded, toEntry } from "./entries.js";
import { select, withoutFields } from "./selection.js";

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
  const own = new Set<unknown>(node._policy?._ownSources());
  // A set visits what is added to it during the loop.
  const sources = new Set(sourcesOf(node).filter((source) => !own.has(source)));
  for (const source of sources) {
    const role = roleOf(source);
    const thing: Thing = dependencyOf(source);
    const index = indexes.get(thing);
    if (omitted.has(thing)) continue;
    const tag = tagOf(source);
    if (tag !== undefined) found.push(tag);
    else if (index !== undefined) found.push(role?._isRelay ? [index] : index);
    else if (isResource(thing) || isPlainSignal(source) || (role && !role._behind)) return undefined;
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
  const { _things: things, _omitted: left, _omittedFields: omittedFields } = select("dehydrate", store, options?.omit);
  const omitted = new Set<object>(allIn(left));
  const entries: Entry[] = [];
  const indexes = new Map<object, number>();
  return untracked(() => {
    for (const [path, thing] of things) {
      for (const { _part: member, _args: args } of membersOf(thing)) {
        const entry = !omitted.has(member) && !indexes.has(member) && toEntry(member, path, args);
        if (entry)
          indexes.set(
            member,
            entries.push(entry.kind === "record" ? withoutFields(entry, omittedFields.get(path)) : entry) - 1,
          );
      }
    }
    for (const [thing, index] of indexes) {
      const { loads } = entries[index] as { loads?: Loaded[] };
      const lazy = thing as AsyncHandle<unknown>;
      const parts = loads ? lazy._parts() : [];
      loads?.forEach((load, rank) => {
        const part = parts[rank] as AsyncHandle<unknown>;
        const until = part._fixedEnd();
        // While a list reloads, its first page may be fresh and newer than the one that the list holds.
        const isBehind =
          part !== lazy && part._snapshot()?._value !== (lazy._snapshot() as Held<unknown[]>)._value[rank];
        if (part.state !== "fresh" || isBehind) load.isStale = true;
        else load.dependencies = dependenciesOf(part._node, indexes, omitted);
        if (until !== undefined) load.until = until;
      });
    }
    return encodeEntries("dehydrate", "lazy-signals/store", 2, { at: Date.now(), entries }, entries);
  });
}

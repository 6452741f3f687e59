import { checkOptions } from "../../arguments.js";
import { dependencyOf, isPlainSignal, roleOf, type Source, sourcesOf } from "../../graph/index.js";
import type { LazyNode } from "../../lazy/node.js";
import type { AsyncHandle } from "../../load/handle.js";
import { isResource } from "../../load/resource.js";
import { untracked } from "../../peer.js";
import { tagOf } from "../../tags/scope.js";
import { wallTime } from "../../time/wall-time.js";
import { allIn, membersOf, type Thing } from "../walk.js";
import { type Dependency, type EmptyEntry, type Entry, encodeEntries, type LoadEntry, toEntry } from "./entries.js";
import { changeMarkOf } from "./hydration/settings.js";
import { select, withoutFields } from "./selection.js";
import { canEncode } from "./text.js";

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
  const own: readonly unknown[] = node._policy?._ownSources() ?? [];
  // A set visits what is added to it during the loop.
  const sources = new Set(sourcesOf(node));
  for (const source of sources) {
    // The browser's lazy works out its own tags and its deadline.
    if (own.includes(source)) continue;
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

/** Adds what only a server knows of a load: whether it is still good, and what would outdate it. */
function completeLoad(
  lazy: AsyncHandle<unknown>,
  entry: LoadEntry,
  indexes: Map<object, number>,
  omitted: Set<object>,
): void {
  const parts = lazy._parts();
  entry.loads.forEach((load, rank) => {
    const part = parts[rank] as AsyncHandle<unknown>;
    const until = part._fixedEnd();
    // While a list reloads, its first page may be fresh and newer than the one that the list holds.
    const isBehind = part !== lazy && part._snapshot()?._value !== (entry.value as unknown[])[rank];
    if (part.state !== "fresh" || isBehind) load.isStale = true;
    const dependencies = dependenciesOf(part._node, indexes, omitted);
    if (dependencies) load.dependencies = dependencies;
    if (until !== undefined) load.until = until;
  });
  if (lazy._hasFailed()) entry.hasFailed = true;
  if (entry.kind === "paged") Object.assign(entry, lazy._ends());
}

function toEmptyEntry(lazy: AsyncHandle<unknown>, path: string, args: EmptyEntry["args"]): EmptyEntry {
  const status = lazy._hasFailed() ? "failed" : lazy._isIdle() ? "idle" : "loading";
  return args ? { path, args, status } : { path, status };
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
  const empty: EmptyEntry[] = [];
  const indexes = new Map<object, number>();

  function add(member: Thing, path: string, args: Entry["args"]): void {
    const found = toEntry(member, path, args);
    const entry = found?.kind === "record" ? withoutFields(found, omittedFields.get(path)) : found;
    if (entry) indexes.set(member, entries.push(entry) - 1);
    else if (isResource(member) && (!args || args.every(canEncode)))
      empty.push(toEmptyEntry(member as AsyncHandle<unknown>, path, args));
    if ((entry?.kind === "signal" || entry?.kind === "record") && changeMarkOf(member) === 0) entry.isUnchanged = true;
  }

  return untracked(() => {
    for (const [path, thing] of things) {
      for (const { _part: member, _args: args } of membersOf(thing)) {
        if (!omitted.has(member) && !indexes.has(member)) add(member, path, args);
      }
    }
    for (const [thing, index] of indexes) {
      if (isResource(thing)) completeLoad(thing as AsyncHandle<unknown>, entries[index] as LoadEntry, indexes, omitted);
    }
    return encodeEntries("dehydrate", "lazy-signals/store", 2, { at: wallTime(), entries, empty }, entries);
  });
}

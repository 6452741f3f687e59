import { attempt } from "../../errors.js";
import { isFamily } from "../../family/family.js";
import { type Source, versionOf, write } from "../../graph/index.js";
import { isPlain } from "../../kinds.js";
import type { AsyncHandle } from "../../load/handle.js";
import { hydratedResults } from "../../load/hydrated.js";
import { HYDRATED, isResource } from "../../load/resource.js";
import { NOTHING_OUTDATED } from "../../load/result.js";
import type { Signal } from "../../peer.js";
import { fingerprint } from "../../structure.js";
import type { TagScope } from "../../tags/scope.js";
import type { TrackedRecord } from "../../tracked/record.js";
import { editMarkOf, isRecord, replaceRecord, sourcesOfRecord } from "../../tracked/syncing/saved.js";
import { isClosed } from "../closing.js";
import { type Thing, walkStore } from "../walk.js";
import { type Dependency, type Entry, findThing, isEntry, type Loaded } from "./entries.js";
import { decode, refuse } from "./text.js";

type LoadEntry = Extract<Entry, { loads: Loaded[] }>;

/** For each thing that was hydrated: when the server wrote that text, and the thing's `markOf` afterwards. */
const hydrated = new WeakMap<object, { readonly _at: number; readonly _mark: unknown }>();

/** Something that differs once the page has written, edited or loaded the thing. It is 0 until anyone has. */
function markOf(thing: Thing): unknown {
  if (isRecord(thing)) return editMarkOf(thing);
  if (!isResource(thing)) return versionOf(thing as Source);
  const lazy = thing as AsyncHandle<unknown>;
  const held = lazy._snapshot();
  const isTouched = !lazy._isIdle() || lazy._hasFailed() || (held && (held._readAt > HYDRATED || lazy._hasHadPush()));
  return isTouched ? NaN : held?._readAt === HYDRATED ? "hydrated" : 0;
}

function areSame(a: unknown, b: unknown): boolean {
  try {
    return fingerprint(a, "hydrate", "value") === fingerprint(b, "hydrate", "value");
  } catch {
    // Circular values cannot be compared, so they count as different.
    return false;
  }
}

class Hydration {
  /** For each entry that is done, its thing if that now holds the entry's value. */
  readonly _done = new Map<Entry, Thing | undefined>();

  constructor(
    readonly _things: Map<string, Thing>,
    readonly _entries: Entry[],
    readonly _at: number,
  ) {}

  /** Upstream first, and with no recursion, since a chain of loads may be long. */
  _applyAll(): void {
    // A record's family may follow a load as it makes the member, which must find that load hydrated.
    const rank = (entry: Entry): number => (entry.kind === "signal" ? 2 : entry.kind === "record" ? 0 : 1);
    const stack = [...this._entries].reverse().sort((a, b) => rank(a) - rank(b));
    const opened = new Set<Entry>();
    for (let entry = stack.pop(); entry; entry = stack.pop()) {
      const current = entry;
      if (opened.has(current)) {
        if (this._done.has(current)) continue;
        this._done.set(current, undefined);
        attempt(() => this._apply(current));
      } else {
        opened.add(current);
        stack.push(current);
        for (const on of (current as LoadEntry).loads?.flatMap((load) => load.dependencies ?? []) ?? []) {
          const upstream = typeof on !== "string" && this._entryOf(on);
          if (upstream && !opened.has(upstream)) stack.push(upstream);
        }
      }
    }
  }

  _entryOf(on: number | [number]): Entry {
    return this._entries[Array.isArray(on) ? on[0] : on] as Entry;
  }

  _apply(entry: Entry): void {
    const thing = findThing(this._things, entry);
    if (!thing || isClosed(thing) || (isResource(thing) && !thing._takesValues())) return;
    const { _at: earlierAt = -Infinity, _mark: earlierMark = 0 } = hydrated.get(thing) ?? {};
    const isOpen = this._at > earlierAt && markOf(thing) === earlierMark;
    if (isOpen) {
      if (entry.kind === "signal") {
        if (!areSame((thing as Signal).peek(), entry.value)) (thing as Signal).value = entry.value;
      } else if (entry.kind === "record") replaceRecord(thing as TrackedRecord, entry);
      else this._applyLoad(thing as AsyncHandle<unknown>, entry);
      hydrated.set(thing, { _at: this._at, _mark: markOf(thing) });
    }
    if (isResource(thing) && !hydratedResults.has(thing)) {
      rememberResult(thing as AsyncHandle<unknown>, entry as LoadEntry, isOpen);
    }
    if (isOpen || areSame(heldBy(thing), entry.value)) this._done.set(entry, thing);
  }

  _applyLoad(lazy: AsyncHandle<unknown>, entry: LoadEntry): void {
    const tags = lazy._tagScope();
    const itsFamily = this._things.get(entry.path);
    // The server may have read its data before an invalidation that this page has heard of since.
    const since = Math.min(lazy._changedAt(), isFamily(itsFamily) ? itsFamily._madeAt : Infinity);
    const wasInvalidated = hydrated.has(lazy) && lazy.state === "stale" && lazy.staleReason?.kind !== "expired";
    const wasPushedTo = lazy._hasHadPush();
    const sources = entry.loads.map(
      (load) => load.dependencies?.map((on) => this._sourcesFor(on, tags)) ?? [undefined],
    );
    const parts = entry.loads.map(({ age, until }, rank) => ({
      _age: age,
      _until: until,
      _sources: sources[rank]?.flatMap((some) => some ?? []),
    }));
    const detail = entry.kind === "paged" ? { _parts: parts, _window: entry.window } : parts[0];
    lazy._put({ _kind: "set", _value: entry.value, _readAt: HYDRATED, ...detail });
    lazy._parts().forEach((part, rank) => {
      const load = entry.loads[rank];
      const itsTags = [...part._tags(), ...(load?.dependencies ?? []).filter((on) => typeof on === "string")];
      const isFresh =
        load && !load.isStale && sources[rank]?.every(Boolean) && tags._findInvalidated(itsTags, since) === undefined;
      if (!isFresh || wasInvalidated || wasPushedTo || part._hasMissedPush(part._snapshot()?._value, since))
        part.invalidate("hydrated");
    });
  }

  /** Undefined if it is not here, holds another value, or is stale. */
  _sourcesFor(on: Dependency, tags: TagScope): Source[] | undefined {
    if (typeof on === "string") return [tags._sourceOf(on)];
    const thing = this._done.get(this._entryOf(on));
    if (isRecord(thing)) return sourcesOfRecord(thing);
    if (!isResource(thing)) return thing && [thing as Source];
    const lazy = thing as AsyncHandle<unknown>;
    if (lazy.state !== "fresh") return undefined;
    return [Array.isArray(on) ? lazy._answerSource() : lazy._node];
  }
}

function heldBy(thing: Thing): unknown {
  if (isRecord(thing)) return thing._present();
  return isResource(thing) ? thing._snapshot()?._value : (thing as Signal).peek();
}

/** On the server, a render that found it stale had started a load. */
function rememberResult(lazy: AsyncHandle<unknown>, entry: LoadEntry, holdsIt: boolean): void {
  const isStale = entry.loads.some((load) => load.isStale);
  if (!holdsIt && entry.kind === "paged") return;
  const result = { status: "ready", value: entry.value, error: undefined, isLoading: isStale, isStale };
  hydratedResults.set(lazy, Object.freeze({ ...lazy._describe(NOTHING_OUTDATED), ...result }));
}

/**
 * Puts what `dehydrate` wrote into a store, at once. The values still know what they depend on. It never replaces what
 * the page has written, loaded or begun to load.
 *
 * @example
 * const store = createStore();
 * hydrate(store, document.getElementById("store").textContent);
 */
export function hydrate(store: object, text: string): void {
  const things = walkStore("hydrate", store);
  const data = decode("hydrate", "lazy-signals/store", text);
  const { at, entries } = isPlain(data) ? data : ({} as Record<string, unknown>);
  const isGood =
    Number.isFinite(at) && Array.isArray(entries) && [...entries].every((entry) => isEntry(entry, entries.length));
  if (!isGood) refuse("hydrate", "whose entries are malformed");
  if (!isClosed(store)) write(() => new Hydration(things, entries, at as number)._applyAll());
}

import { attempt } from "../../errors.js";
import { type Signal, type Source, write, writesOf } from "../../graph/index.js";
import { isPlain } from "../../kinds.js";
import { findInvalidated } from "../../lazy/moments.js";
import { Origin } from "../../lazy/node.js";
import { tagsOn } from "../../lazy/policy.js";
import { triggerOf } from "../../lazy/tags.js";
import type { AsyncFace } from "../../load/face.js";
import { hydratedResults } from "../../load/hydrated.js";
import { Phase } from "../../load/phases.js";
import type { PagedFace } from "../../paged/list.js";
import { fingerprint } from "../../structure.js";
import { CONTENT } from "../../tracked/contents.js";
import type { RecordState } from "../../tracked/state.js";
import { isClosed } from "../close.js";
import { type Thing, walkStore } from "../walk.js";
import { type Dependency, type Entry, findThing, isEntry, kindOf, type Loaded, loadsOf } from "./entries.js";
import { restoreRecord } from "./restore.js";
import { decode, refuse } from "./text.js";

type LoadEntry = Extract<Entry, { loads: Loaded[] }>;

/** For each thing that was hydrated: when the server wrote that text, and the thing's `markOf` afterwards. */
const hydrated = new WeakMap<object, [at: number, mark: unknown]>();

/** Something that differs once the page has written, edited or loaded the thing. It is 0 until anyone has. */
function markOf(thing: Thing): unknown {
  const { _machine: machine, _root: root } = thing;
  if (machine) {
    const isTouched = machine._phase !== Phase.idle || machine._node._hasFailed();
    return isTouched
      ? NaN
      : machine._node._hasValue() && machine._valueFrom >= 0
        ? `${machine._updatedAt} ${machine._valueFrom}`
        : 0;
  }
  if (!root) return writesOf(thing);
  const record = thing as RecordState;
  const isAsMade = record._baseline === record._initial && !record._differs();
  return record._saves[0] || record._removal ? NaN : isAsMade ? 0 : root._takeSnapshot();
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
    if (!thing || isClosed(thing) || thing._machine?._phase === Phase.closed) return;
    const [earlierAt = -Infinity, earlierMark = 0] = hydrated.get(thing) ?? [];
    const isOpen = this._at > earlierAt && markOf(thing) === earlierMark;
    if (isOpen) {
      if (entry.kind === "signal") {
        if (!areSame((thing as Signal).peek(), entry.value)) (thing as Signal).value = entry.value;
      } else if (entry.kind === "record") {
        const record = thing as RecordState;
        record._change(() => restoreRecord(record, entry));
      } else this._applyLoad(thing as AsyncFace<unknown>, entry);
      hydrated.set(thing, [this._at, markOf(thing)]);
    }
    if (thing._machine && !hydratedResults.has(thing))
      rememberResult(thing as AsyncFace<unknown>, entry as LoadEntry, isOpen);
    if (isOpen || areSame(heldBy(thing), entry.value)) this._done.set(entry, thing);
  }

  _applyLoad(lazy: AsyncFace<unknown>, entry: LoadEntry): void {
    const { _node: node, _machine: machine } = lazy;
    // The server may have read its data before an invalidation that this page has heard of since.
    const since = Math.min(machine._changedAt, this._things.get(entry.path)?._registry?._madeAt ?? Infinity);
    const wasInvalidated = hydrated.has(lazy) && node._state() === "stale" && node.staleReason?.kind !== "expired";
    const isList = entry.kind === "paged";
    if (isList) node._set(node._examine(entry.value, Origin.set), []);
    const stale = loadsOf(lazy).filter((part, rank) => {
      const load = entry.loads[rank];
      const value = isList ? (entry.value as unknown[])[rank] : entry.value;
      return !load || !this._put(part, value, load, since) || wasInvalidated;
    });
    if (isList) (lazy as PagedFace)._followPages();
    for (const part of stale) part.invalidate("hydrated");
  }

  /** Returns whether the value is fresh. */
  _put({ _node: node, _machine: machine }: AsyncFace<unknown>, value: unknown, load: Loaded, since: number): boolean {
    const { age, until, isStale, dependencies } = load;
    const sources = dependencies?.map((on) => this._sourcesFor(on)) ?? [undefined];
    const arrival = node._examine(value, Origin.set, age);
    const life =
      arrival._life && until !== undefined ? { ...arrival._life, _until: until, _isDate: true } : arrival._life;
    node._set(
      { ...arrival, _life: life },
      sources.flatMap((source) => source ?? []),
    );
    (machine._updatedAt as number) -= age;
    const tags = [...tagsOn(node), ...(dependencies ?? []).filter((on) => typeof on === "string")];
    return !isStale && sources.every(Boolean) && findInvalidated(tags, since) === undefined;
  }

  /** Undefined if it is not here, holds another value, or is stale. */
  _sourcesFor(on: Dependency): Source[] | undefined {
    if (typeof on === "string") return [triggerOf(on)];
    const thing = this._done.get(this._entryOf(on));
    if (thing?._root) {
      const { _root: root, _cells: cells } = thing as RecordState;
      return [root._track(CONTENT, true), cells._track("original", true), cells._track("status", true)];
    }
    const machine = thing?._machine;
    if (!machine) return thing && [thing as Source];
    if (machine._node._state() !== "fresh") return undefined;
    return [Array.isArray(on) ? machine._callers._getRelay() : machine._node];
  }
}

function heldBy(thing: Thing): unknown {
  if (kindOf(thing) === "signal") return (thing as Signal).peek();
  return thing._root ? thing._root._takeSnapshot() : thing._machine?._node._held;
}

/** On the server, a render that found it stale had started a load. */
function rememberResult(lazy: AsyncFace<unknown>, entry: LoadEntry, holdsIt: boolean): void {
  const isStale = entry.loads.some((load) => load.isStale);
  if (!holdsIt && entry.kind === "paged") return;
  const result = { status: "ready", value: entry.value, error: undefined, isLoading: isStale, isStale };
  hydratedResults.set(lazy, Object.freeze({ ...lazy._describe(), ...result }));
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

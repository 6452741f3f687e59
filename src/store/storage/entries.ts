// What is written down of one thing in a store. The field names are part of both formats.
import { LazyError } from "../../errors.js";
import { isFamily } from "../../family/family.js";
import { isPlainSignal } from "../../graph/index.js";
import { isPlain, type Plain } from "../../kinds.js";
import type { AsyncHandle } from "../../load/handle.js";
import type { PagedHandle } from "../../paged/list.js";
import type { SavedWindow } from "../../paged/pages.js";
import type { Signal } from "../../peer.js";
import type { PartKind } from "../../scope/part.js";
import type { TrackedRecord } from "../../tracked/record.js";
import { type SavedRecord, saveRecord } from "../../tracked/syncing/saved.js";
import type { Thing } from "../walk.js";
import { checkExtent } from "./extent.js";
import { encode, type Format, type FormatVersion } from "./text.js";

/** A tag, or the index of the entry that was read, or that index in a list if the entry was awaited. */
export type Dependency = string | number | [number];

/** The life of one load, or of one page. */
export interface Loaded {
  age: number;
  /** Set if its `ttl` gave a `Date`. */
  until?: number;
  isStale?: boolean;
  /** Missing if it depended on something outside the store. */
  dependencies?: Dependency[];
}

export type Entry = { path: string; args?: readonly unknown[] } & (
  | { kind: "signal"; value: unknown; isUnchanged?: true }
  | ({ kind: "load" | "paged"; value: unknown; loads: Loaded[]; window?: SavedWindow } & Shown)
  | ({ kind: "record"; isUnchanged?: true } & SavedRecord)
);

export type LoadEntry = Extract<Entry, { loads: Loaded[] }>;

/** What a server's render showed beside the value. Only `dehydrate` writes it. */
interface Shown {
  hasFailed?: true;
  hasMore?: boolean;
  hasPrevious?: boolean;
}

/** An async lazy that had no value on the server. */
export interface EmptyEntry {
  path: string;
  args?: readonly unknown[];
  status: "idle" | "loading" | "failed";
}

/** What is stored of a durable call. */
export interface CallEntry {
  path: string;
  kind: "call";
  /** Its arguments. */
  value: unknown[];
  /** Calls go out in this order. It is the time of the call, made unique. */
  order: number;
  /** Set if it was refused. */
  error?: { name: string; message: string; status: unknown };
}

const ENTRY_KINDS: Partial<Record<PartKind, Entry["kind"]>> = { async: "load", paged: "paged", record: "record" };

/** Undefined for a thing of which nothing is written down. */
export const entryKindOf = (thing: Thing): Entry["kind"] | undefined =>
  isPlainSignal(thing) ? "signal" : thing._kind && ENTRY_KINDS[thing._kind];

function describe(thing: Thing, path: string): Entry | undefined {
  const kind = entryKindOf(thing);
  if (kind === "signal") return { path, kind, value: (thing as Signal).peek() };
  if (kind === "record") {
    const saved = saveRecord(thing as TrackedRecord);
    return saved && { path, kind, ...saved };
  }
  const lazy = thing as AsyncHandle<unknown>;
  const held = kind && lazy._snapshot();
  if (!held) return undefined;
  const loads = lazy._parts().map((part) => ({ age: Math.max(part._age() ?? 0, 0) }));
  const window = kind === "paged" ? (thing as PagedHandle)._saveWindow() : undefined;
  return { path, kind, value: held._value, loads, ...(window && { window }) };
}

function isWindow(window: unknown): boolean {
  if (!isPlain(window) || !Array.isArray(window.cursors) || ![...window.cursors].every(isPlain)) return false;
  const isDirection = window.direction === "forward" || window.direction === "backward";
  return isDirection && Number.isInteger(window.anchor) && (window.anchor as number) >= 0;
}

/** Undefined if the thing has nothing to write down. */
export function toEntry(thing: Thing, path: string, args: readonly unknown[] | undefined): Entry | undefined {
  const entry = describe(thing, path);
  if (entry && args) entry.args = args;
  return entry;
}

const isObject = (value: unknown): boolean => typeof value === "object";

export function hasPlace(candidate: unknown): candidate is Plain {
  if (!isPlain(candidate) || typeof candidate.path !== "string") return false;
  const { args = [] } = candidate;
  return Array.isArray(args) && (!args.some(isObject) || checkExtent(args));
}

const isAge = (age: unknown): boolean => typeof age === "number" && age >= 0 && age < Infinity;

/** `count` is the number of entries that a dependency can refer to. */
export function isEntry(candidate: unknown, count: number): candidate is Entry {
  if (!hasPlace(candidate) || !("value" in candidate)) return false;
  const { kind, value, loads } = candidate;
  if (kind === "record") {
    const { baseline, initial = {} } = candidate;
    const { unanswered = [], conflicts = [], baselineTime = 0 } = candidate;
    if (!Array.isArray(unanswered) || !Array.isArray(conflicts) || !Number.isFinite(baselineTime)) return false;
    const isConflict = (conflict: unknown): boolean =>
      isPlain(conflict) && Array.isArray(conflict.path) && checkExtent(conflict);
    return (
      [...conflicts].every(isConflict) &&
      [value, baseline, initial, ...unanswered].every((side) => isPlain(side) && checkExtent(side))
    );
  }
  const isIndex = (index: unknown): boolean =>
    Number.isInteger(index) && (index as number) >= 0 && (index as number) < count;
  const isDependency = (on: unknown): boolean => typeof on === "string" || isIndex(Array.isArray(on) ? on[0] : on);
  const isLoaded = (load: unknown): boolean => {
    const { age, until = 0, dependencies = [] } = isPlain(load) ? load : ({} as Plain);
    return isAge(age) && Number.isFinite(until) && Array.isArray(dependencies) && [...dependencies].every(isDependency);
  };
  if (kind === "signal") return true;
  if (!Array.isArray(loads) || ![...loads].every(isLoaded)) return false;
  return kind === "load"
    ? loads.length === 1
    : kind === "paged" && Array.isArray(value) && (!candidate.window || isWindow(candidate.window));
}

/** Encodes `data`, and if that fails, says which of its entries is to blame. */
export function encodeEntries(
  subject: string,
  format: Format,
  version: FormatVersion,
  data: object,
  entries: readonly { path: string }[],
): string {
  try {
    return encode(format, version, data);
  } catch (cause) {
    const { _where: where, _error: error } = blame(format, entries) ?? { _where: "the store", _error: cause };
    const problem = `cannot serialise ${where}: ${(error as Error).message}. Keep plain data there, or list it in omit.`;
    throw Object.assign(new LazyError("INVALID_DATA", subject, problem), { cause });
  }
}

function blame(format: Format, entries: readonly { path: string }[]): { _where: string; _error: unknown } | undefined {
  for (const entry of entries) {
    try {
      encode(format, 1, entry);
    } catch (error) {
      const inside = (error as { path?: string }).path?.replace(/^\.value/, "") ?? "";
      return { _where: `"${entry.path}${inside}"`, _error: error };
    }
  }
  return undefined;
}

/** What the store has in that place. A family makes the member. */
export function thingAt(things: Map<string, Thing>, { path, args }: Entry | EmptyEntry): Thing | undefined {
  const found = things.get(path);
  if (!found || isFamily(found) !== !!args) return undefined;
  return isFamily(found) ? found(...(args ?? [])) : found;
}

/** The thing that an entry is about, if the store has one of that kind. */
export function findThing(things: Map<string, Thing>, entry: Entry): Thing | undefined {
  const thing = thingAt(things, entry);
  return thing && entryKindOf(thing) === entry.kind ? thing : undefined;
}

// Which value wins for an async lazy, and whether the winner is stale.
import type { Source } from "../../../graph/index.js";
import type { Sent } from "../../../load/first-render.js";
import type { AsyncHandle } from "../../../load/handle.js";
import { HYDRATED, type Incoming, SEEDED } from "../../../load/resource.js";
import type { Moment } from "../../../moments.js";
import type { PagesDetail } from "../../../paged/pages.js";
import { haveSameContent } from "../../../share.js";
import type { LoadEntry } from "../entries.js";

type Lazy = AsyncHandle<unknown>;

/** What is known of a text's value as it arrives. */
export interface Arrival {
  readonly _lazy: Lazy;
  readonly _entry: LoadEntry;
  /** When the server wrote the text, and how many milliseconds ago that is. */
  readonly _at: number;
  readonly _transit: number;
  /** Whether it was loaded from other inputs than the page has. */
  readonly _hasOtherInputs: boolean;
  /** Whether the lazy holds that same value already. */
  readonly _isHeld: boolean;
}

/** "outdated" is for a text that is repeated or older, or that has no bearing on what the page holds. */
export type Winner = "text" | "page" | "outdated";

const youngestAge = ({ loads }: LoadEntry): number => loads.reduce((least, { age }) => Math.min(least, age), Infinity);

const valuesOf = (entry: LoadEntry): unknown[] => (entry.kind === "paged" ? (entry.value as unknown[]) : [entry.value]);

export function findWinner(arrival: Arrival): Winner {
  const { _lazy: lazy, _entry: entry, _at: at } = arrival;
  const held = lazy._snapshot();
  const earlier = lazy._reachedBy;
  if (!lazy._takesValues() || (earlier && at <= earlier._at)) return "outdated";
  if (!held) return "text";
  if (arrival._hasOtherInputs) return "outdated";
  if (lazy._getOverlay()) return "page";
  const isSeed = held._readAt === SEEDED && lazy._isGiven();
  if (isSeed || (lazy.state !== "fresh" && lazy._hasOutdatedInputs())) return "text";
  if (entry.kind === "paged" && (held._value as unknown[]).length > valuesOf(entry).length) return "page";
  const isPageNewer =
    held._readAt === HYDRATED && earlier
      ? earlier._readAt > at - youngestAge(entry)
      : (lazy._age() ?? 0) < youngestAge(entry) + arrival._transit;
  return isPageNewer ? "page" : "text";
}

/** Of a longer list, only the pages that the text has count. */
export function holdsSameValue(lazy: Lazy, entry: LoadEntry): boolean {
  const held = lazy._snapshot();
  if (!held || entry.kind === "load") return !!held && haveSameContent(held._value, entry.value);
  const [own, sent] = [held._value as unknown[], valuesOf(entry)];
  const [shorter, longer] = own.length < sent.length ? [own, sent] : [sent, own];
  return (
    (!!shorter.length || !longer.length) &&
    shorter.every((page) => longer.some((other) => haveSameContent(page, other)))
  );
}

/** Whether the page has loaded, set or updated its value. The two clocks are then all that says which is newer. */
function isPagesOwn(lazy: Lazy): boolean {
  const readAt = lazy._snapshot()?._readAt;
  return readAt !== undefined && (readAt > HYDRATED || lazy._hasHadPush());
}

export function keepPagesValue({ _lazy: lazy, _at: at, _isHeld: isHeld }: Arrival): void {
  lazy._reachedBy = { _at: at, _readAt: lazy._reachedBy?._readAt ?? -Infinity };
  // A load that is running will bring something newer than either.
  if (isPagesOwn(lazy) && lazy._isIdle() && !isHeld) lazy.invalidate("hydrated");
}

/** Whether something has happened on this page that the text may lack, other than to a tag or a row. */
function isInDoubt({ _lazy: lazy, _isHeld: isHeld }: Arrival): boolean {
  const held = lazy._snapshot();
  if (!held) return lazy._invalidatedAt > SEEDED || lazy._hasHadPush();
  const reason = lazy.staleReason;
  const wasInvalidated =
    lazy._invalidatedAt >= Math.max(held._readAt, HYDRATED) ||
    reason?.kind === "tag" ||
    (reason?.kind === "manual" && held._readAt !== SEEDED);
  // A value for inputs that the page has left behind says nothing about this one.
  const isComparable = isPagesOwn(lazy) && !lazy._hasOutdatedInputs();
  return (wasInvalidated && lazy.state !== "fresh") || (isComparable && !isHeld);
}

/** What the page holds already has the pushes and the invalidations from before this moment. */
function upToDateAt(lazy: Lazy, readAt: Moment, madeAt: Moment): Moment {
  if (readAt === SEEDED) return Math.min(lazy._changedAt(), madeAt);
  return readAt > HYDRATED ? readAt : lazy._changedAt();
}

/**
 * `sources` has what each load or page depends on, with undefined for anything that is missing, different or stale.
 * The page knows of no invalidation from before `madeAt`.
 */
export function putTextsValue(arrival: Arrival, sources: (Source | undefined)[][], madeAt: Moment): void {
  const { _lazy: lazy, _entry: entry, _at: at, _transit: transit, _hasOtherInputs: hasOtherInputs } = arrival;
  const values = valuesOf(entry);
  const readAt = lazy._snapshot()?._readAt ?? SEEDED;
  const isDoubted = isInDoubt(arrival);
  const since = upToDateAt(lazy, readAt, madeAt);
  const isAsHeld = readAt !== SEEDED && arrival._isHeld;

  function isGood(rank: number, ownTags: readonly string[]): boolean {
    const load = entry.loads[rank];
    if (!load || load.isStale || entry.hasFailed || isDoubted || !sources[rank]?.every(Boolean)) return false;
    const tags = ownTags.concat(load.dependencies?.filter((on) => typeof on === "string") ?? []);
    const hasMissedPush = !isAsHeld && lazy._hasMissedPush(values[rank], since);
    return !hasMissedPush && lazy._tagScope()._findInvalidated(tags, since) === undefined;
  }
  const arrivesFresh = (): boolean =>
    entry.loads.every(
      ({ age, until }, rank) =>
        isGood(rank, lazy._tagsFor(values[rank])) && !lazy._wouldBeExpired(values[rank], age + transit, until),
    );

  const parts = entry.loads.map(({ age, until }, rank) => ({
    _age: age + transit,
    _until: until,
    _sources: sources[rank]?.filter((source) => !!source),
  }));
  const only = entry.kind === "load" ? parts[0] : undefined;
  const incoming: Incoming<unknown> & PagesDetail = {
    _kind: "set",
    _value: entry.value,
    _readAt: HYDRATED,
    _age: (parts.length ? youngestAge(entry) : 0) + transit,
    _until: only?._until,
    _sources: only?._sources,
    _parts: parts,
    _window: entry.window,
  };
  lazy._reachedBy = { _at: at, _readAt: at - youngestAge(entry) };
  if (hasOtherInputs || (!lazy._isIdle() && !arrivesFresh())) {
    // A seed is stale, and leaves a running load alone.
    lazy._put({ ...incoming, _kind: "seed", _detail: "hydrated", _hasOtherInputs: hasOtherInputs });
    return;
  }
  lazy._put(incoming);
  lazy._parts().forEach((part, rank) => {
    if (!isGood(rank, part._tags())) part.invalidate("hydrated");
  });
}

export function toSent(entry: LoadEntry, at: number): Sent {
  const isStale = entry.loads.some((load) => load.isStale);
  return { _at: at, _held: { _value: entry.value }, _isStale: isStale, _hasFailed: entry.hasFailed, _ends: entry };
}

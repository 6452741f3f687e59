// What of a store is written down: all but what `omit` names, and what cannot be.
import { rejectArgument } from "../../arguments.js";
import { isFamily } from "../../family/family.js";
import { isContainer, isPlain, OURS, type Plain } from "../../kinds.js";
import { isIndex, type Keys, own, valueAt } from "../../tracked/paths.js";
import type { TrackedRecord } from "../../tracked/record.js";
import { withValueAt } from "../../tracked/rows/original.js";
import { isRecord, type SavedConflict, type SavedRecord } from "../../tracked/syncing/saved.js";
import { type Thing, walkStore } from "../walk.js";
import { canEncode } from "./text.js";

export interface StoreSelection {
  /** By path. */
  readonly _things: Map<string, Thing>;
  /** Those that `omit` names, or that are below something it names. */
  readonly _omitted: Thing[];
  /** The fields that `omit` names inside a record or a family of records, by the path of that. */
  readonly _omittedFields: Map<string, string[][]>;
}

export function select(subject: string, store: object, omit: readonly string[] = []): StoreSelection {
  if (!Array.isArray(omit) || omit.some((path) => typeof path !== "string")) {
    rejectArgument(subject, "omit", omit, "an array of dotted paths");
  }
  const things = walkStore(subject, store);
  const omitted = new Set<Thing>();
  const omittedFields = new Map<string, string[][]>();
  for (const path of omit) {
    // Found by its own path, since the walk may know the same thing by a shorter one.
    const keys: string[] = path.split(".");
    let part: unknown = store;
    const hasFields = (): boolean =>
      Object(part) === part && OURS in (part as object) && (isRecord(part) || isFamily(part));
    while (keys.length && Object(part) === part && !hasFields())
      part = Object.getOwnPropertyDescriptor(part, keys.shift() as string)?.value;
    // A misspelt path would let the token that it meant into the page.
    if (Object(part) !== part) rejectArgument(subject, "path in omit", path, "the path of something in the store");
    if (!keys.length) for (const thing of walkStore(subject, part as object).values()) omitted.add(thing);
    else {
      const [itsPath = ""] = [...things].find(([, thing]) => thing === part) ?? [];
      omittedFields.set(itsPath, [...(omittedFields.get(itsPath) ?? []), keys]);
    }
  }
  for (const [path, thing] of things) if (omitted.has(thing)) things.delete(path);
  return { _things: things, _omitted: [...omitted], _omittedFields: omittedFields };
}

/** The record's state with `convert` applied to each whole version of its data. */
function mapStates<Saved extends SavedRecord>(saved: Saved, convert: (state: Plain) => unknown): Saved {
  const converted = (state: Plain): Plain => convert(state) as Plain;
  const { value, baseline, initial, unanswered } = saved;
  return {
    ...saved,
    value: converted(value),
    baseline: converted(baseline),
    ...(initial && { initial: converted(initial) }),
    ...(unanswered && { unanswered: unanswered.map(converted) }),
  };
}

/** A path through an array with no index in it, such as `rows.file`, means that field of each row. */
function without(data: unknown, path: Keys): unknown {
  const [key, ...rest] = path;
  if (key === undefined) return undefined;
  if (Array.isArray(data) && !isIndex(`${key}`)) return data.map((row) => without(row, path));
  if (!isContainer(data) || !Object.hasOwn(data, key)) return data;
  const part = without(data[key], rest);
  if (Array.isArray(data)) return data.with(+key, part);
  return Object.fromEntries(
    Object.entries({ ...data, [key]: part }).filter(([other]) => other !== `${key}` || part !== undefined),
  );
}

export function withoutFields<Saved extends SavedRecord>(saved: Saved, paths: readonly Keys[] | undefined): Saved {
  if (!paths) return saved;
  const strip = (state: unknown): unknown => paths.reduce(without, state);
  /** A conflict's side may have an omitted field inside it, so it is stripped where it would be in the data. */
  const stripSide = ({ path, isRemovedRow }: SavedConflict, side: unknown): unknown => {
    const place = isRemovedRow ? [...path, 0] : path;
    const nested = place.reduceRight(
      (inner, key) => Object.assign(typeof key === "number" ? [] : {}, { [key]: inner }),
      side,
    );
    return valueAt(strip(nested), place);
  };
  const conflicts = saved.conflicts
    ?.filter((conflict) => stripSide(conflict, true))
    .map((conflict) => ({
      ...conflict,
      base: stripSide(conflict, conflict.base),
      theirs: stripSide(conflict, conflict.theirs),
    }));
  return { ...mapStates(saved, strip), ...(conflicts && { conflicts }) };
}

/** The omitted fields keep the values that the record has, so that leaving them out is no edit. */
export function withFieldsOf<Saved extends SavedRecord>(
  record: TrackedRecord,
  saved: Saved,
  paths: readonly Keys[] | undefined,
): Saved {
  const fill = (state: unknown, path: Keys): unknown => {
    const value = valueAt(record._baseline, path);
    return value === undefined || !isContainer(valueAt(state, path.slice(0, -1)))
      ? state
      : withValueAt(state, path, value);
  };
  return paths ? mapStates(saved, (state) => paths.reduce(fill, state)) : saved;
}

/** The state without what cannot be written down, such as a `File`, and the paths of that in the data. */
export function withoutUnstorable(saved: SavedRecord): { _saved: SavedRecord; _paths: Keys[] } {
  const paths: Keys[] = [];
  function keep(part: unknown, path: Keys, original: unknown): unknown {
    if (Array.isArray(part)) {
      const items = part.map((item, index) => keep(item, [...path, index], undefined));
      return items.filter((item, index) => item !== undefined || part[index] === undefined);
    }
    if (isPlain(part)) {
      const fields = Object.entries(part).map(([key, field]) => [key, keep(field, [...path, key], own(original, key))]);
      return Object.fromEntries(fields.filter(([, field]) => field !== undefined));
    }
    if (canEncode(part)) return part;
    paths.push(path);
    // The field is as it was, so that a reload does not make it look emptied.
    return canEncode(original) ? original : undefined;
  }
  const stripped = mapStates(saved, (state) => keep(state, [], saved.baseline));
  const side = (part: unknown): unknown => keep(part, [], undefined);
  const conflicts = saved.conflicts?.map((conflict) => ({
    ...conflict,
    base: side(conflict.base),
    theirs: side(conflict.theirs),
  }));
  return { _saved: { ...stripped, conflicts }, _paths: paths };
}

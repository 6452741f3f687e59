// Copying one field between the baseline and the present, whose rows may be in different places.
import { isContainer, isPlain, type Plain } from "../../kinds.js";
import { type Keys, own, setOwn } from "../paths.js";
import { frozenLike, type IdFields, Matching, nodeBehind, type Rows } from "./matching.js";

const isPlainOrMissing = (value: unknown): boolean => isPlain(value ?? {});

/** Where the baseline has the row that is at `index` now. One that took a removed row's place counts as that row. */
export function indexInBaseline(baseline: Rows, present: Rows, index: number, idFields: IdFields): number | undefined {
  const node = nodeBehind(present[index]);
  if (!node || node === nodeBehind(baseline[index])) return index;
  const { _origins: origins, _places: places } = new Matching(baseline, present, idFields);
  return origins[index] ?? (index < baseline.length && places[index] === undefined ? index : undefined);
}

/**
 * `into`, with what `from` has at each path. The paths go by the indexes of the present, which is `into` if this
 * `isRevert`, and otherwise `from`. Where their shapes part on the way, the whole of that part is taken.
 */
export function graftAll(
  into: Plain,
  from: Plain,
  paths: readonly Keys[],
  idFields: IdFields,
  isRevert?: boolean,
): Plain {
  function graft(target: unknown, source: unknown, [key, ...rest]: Keys): unknown {
    if (key === undefined) return source;
    let [targetKey, sourceKey] = [key, key];
    const isArray = Array.isArray(target) && Array.isArray(source);
    if (isArray && key === "length") return target;
    if (isArray) {
      const index = indexInBaseline(isRevert ? source : target, isRevert ? target : source, +key, idFields);
      // The baseline has no such row, so a field of it has nothing to go back to.
      if (index === undefined) return isRevert ? (rest[0] ? target : copyOf(target, +key, REMOVED)) : source;
      if (isRevert) sourceKey = index;
      else targetKey = index;
      if (+targetKey < target.length !== +sourceKey < source.length) return source;
    } else if (!isPlainOrMissing(target) || !isPlainOrMissing(source)) return source;
    const value = graft(own(target, targetKey), own(source, sourceKey), rest);
    if (value === own(target, targetKey)) return target;
    const copy = copyOf(target, targetKey, value);
    // An object that existed only for this field goes with it.
    return source || Object.keys(copy).length ? copy : source;
  }

  return dropRemoved(
    paths.reduce<unknown>((grafted, path) => graft(grafted, from, path), into),
    into,
  ) as Plain;
}

/** Holds the place of a row that goes, so that the other paths keep their indexes. */
const REMOVED = Symbol();

function copyOf(container: unknown, key: string | number, value: unknown): object {
  const copy = (Array.isArray(container) ? [...container] : { ...(container as Plain) }) as Plain;
  if (value === undefined && !Array.isArray(copy)) delete copy[key];
  else setOwn(copy, key, value);
  return frozenLike(container, copy);
}

function dropRemoved(grafted: unknown, before: unknown): unknown {
  if (grafted === before || !isContainer(grafted)) return grafted;
  let result: unknown = grafted;
  for (const [key, part] of Object.entries(grafted)) {
    const cleaned = dropRemoved(part, own(before, key));
    if (!Object.is(cleaned, part)) result = copyOf(result, key, cleaned);
  }
  if (!Array.isArray(result) || !result.includes(REMOVED)) return result;
  return frozenLike(
    result,
    result.filter((row) => row !== REMOVED),
  );
}

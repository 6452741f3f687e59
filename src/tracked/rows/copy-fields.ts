// Copying one field between the baseline and the present, whose rows may be in different places.
import { isPlain, type Plain } from "../../kinds.js";
import { addPath, own, type PathTree, setOwn } from "../paths.js";
import { frozenLike, type IdFields, matchRows, nodeBehind, type Rows } from "./matching.js";

/** Holds the place of a row that goes, so that the other paths keep their indexes. */
const REMOVED = Symbol();

/** Where the baseline has the row that is at `index` now. One that took a removed row's place counts as that row. */
export function indexInBaseline(baseline: Rows, present: Rows, index: number, idFields: IdFields): number | undefined {
  const node = nodeBehind(present[index]);
  if (!node || node === nodeBehind(baseline[index])) return index;
  const { _origins: origins, _places: places } = matchRows(baseline, present, idFields);
  return origins[index] ?? (index < baseline.length && places[index] === undefined ? index : undefined);
}

/**
 * `into`, with what `from` has at each path. The paths go by the indexes of the present, which is `into` if this
 * `isRevert`, and otherwise `from`. Where their shapes part on the way, the whole of that part is taken.
 */
export function copyFields(
  into: Plain,
  from: Plain,
  paths: readonly string[][],
  idFields: IdFields,
  isRevert?: boolean,
): Plain {
  function copyPicked(target: unknown, source: unknown, picked: PathTree): unknown {
    const isArray = Array.isArray(target) && Array.isArray(source);
    if (picked === true || !(isArray || (isPlain(target ?? {}) && isPlain(source ?? {})))) return source;
    const copy = (isArray ? [...target] : { ...(target as Plain) }) as Plain;
    let isChanged = false;
    for (const [key, below] of picked ?? []) {
      let targetKey: string | number | undefined = key;
      let sourceKey: string | number | undefined = key;
      if (isArray) {
        if (key === "length") continue;
        if (isRevert) sourceKey = indexInBaseline(source, target, +key, idFields);
        else targetKey = indexInBaseline(target, source, +key, idFields);
        if (targetKey === undefined) return source;
        // The baseline has no such row, so a field of it has nothing to go back to.
        if (sourceKey === undefined && below !== true) continue;
        if (sourceKey !== undefined && +targetKey < target.length !== +sourceKey < source.length) return source;
      }
      const before = own(target, targetKey);
      const value = sourceKey === undefined ? REMOVED : copyPicked(before, own(source, sourceKey), below);
      if (value === before) continue;
      isChanged = true;
      if (value === undefined && !isArray) delete copy[targetKey];
      else setOwn(copy, targetKey, value);
    }
    if (!isChanged) return target;
    // An object that existed only for these fields goes with them.
    if (!source && !Object.keys(copy).length) return source;
    return frozenLike(target, isArray ? (copy as unknown as Rows).filter((row) => row !== REMOVED) : copy);
  }

  return copyPicked(into, from, paths.reduce(addPath, undefined)) as Plain;
}

// A three-way merge of frozen records.
import type { Plain } from "../kinds.js";
import { type Equal, haveSameShape, keysOfAll } from "./equality.js";
import { type Ignored, ignoredBelow, own, pathKey, setOwn } from "./paths.js";
import { idOf } from "./reconcile.js";
import type { Conflict } from "./types.js";

/** `sent` is what a save under way will make of the base, and otherwise the base itself. */
type Sides<T> = [base: T, mine: T, theirs: T, sent: T];

export function merge(records: Sides<Plain>, ignoredPaths: Ignored, equal: Equal): [merged: Plain, Conflict[]] {
  const conflicts: Conflict[] = [];

  // Items can be merged by position only if each is still where it was.
  const linesUp = (base: unknown, side: unknown): boolean =>
    haveSameShape(base, side) &&
    (!Array.isArray(base) || base.every((item, index) => equal(idOf(item), idOf(own(side, index)))));

  function visit(sides: Sides<unknown>, ignored: Ignored, path: Conflict["path"]): unknown {
    const [base, mine, theirs, sent] = sides;
    if (equal(base, theirs)) return mine;
    if (sides.every((side) => linesUp(base, side))) {
      const merged = (Array.isArray(base) ? [] : {}) as Plain;
      for (const key of keysOfAll(mine, theirs)) {
        const parts = sides.map((side) => own(side, key)) as Sides<unknown>;
        const value = visit(parts, ignoredBelow(ignored, key), [...path, pathKey(base, key)]);
        if (value !== undefined || Array.isArray(base)) setOwn(merged, key, value);
      }
      return Object.freeze(merged);
    }
    // An ignored field keeps its edit like any other, but an edit to one does not pin what is around it.
    const below = ignored === true ? undefined : ignored;
    if (equal(base, mine, below) && equal(base, sent, below)) return theirs;
    // The server echoing what is being saved is no conflict.
    if (!equal(mine, theirs, ignored) && !equal(sent, theirs, ignored)) conflicts.push({ path, base, mine, theirs });
    return mine;
  }

  return [visit(records, ignoredPaths, []) as Plain, conflicts];
}

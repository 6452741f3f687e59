// A three-way merge of frozen records.
import { isContainer, isPlain, type Plain } from "../../kinds.js";
import { type Equal, keysOfAll } from "../equality.js";
import type { LiveNode } from "../live.js";
import { type Ignored, ignoredBelow, own, setOwn } from "../paths.js";
import type { Conflict } from "../types.js";
import { type Anchor, anchorBelow, type Pin } from "./anchors.js";
import { frozenLike, type IdFields, idOf, matchRows, nodeBehind, type Rows } from "./matching.js";
import { mergeOrder } from "./order.js";

/** `sent` is what a save under way will make of the base, and otherwise the base itself. */
type Sides<T = unknown> = [base: T, mine: T, theirs: T, sent: T];

/** One row, as each side has it or lacks it. */
type Row = Partial<Sides>;

export type Clash = Pin<Omit<Conflict, "path">>;

export interface MergeRules {
  readonly _root: LiveNode;
  readonly _equal: Equal;
  readonly _ignored: Ignored;
  readonly _idFields: IdFields;
}

/** `byRows` says that two changed arrays are merged row by row. Otherwise they clash, unless no row has moved. */
export function merge(records: Sides<Plain>, rules: MergeRules, byRows: boolean): [merged: Plain, Clash[]] {
  const { _equal: equal, _idFields: idFields } = rules;
  const clashes: Clash[] = [];
  const clash = (anchor: Anchor, [base, mine, theirs]: Row): unknown =>
    clashes.push({ _anchor: anchor, _note: { base, mine, theirs } });

  function visit(sides: Sides, ignored: Ignored, anchor: Anchor): unknown {
    const [base, mine, theirs, sent] = sides;
    if (equal(base, theirs)) return mine;
    // An ignored field keeps its edit like any other, but an edit to one does not pin what is around it.
    const below = ignored === true ? undefined : ignored;
    const isUntouched = equal(base, mine, below) && equal(base, sent, below);
    let merged: object | undefined;
    if (sides.every(isPlain)) merged = mergeFields(sides as Sides<Plain>, ignored, anchor);
    else if (sides.every(Array.isArray) && !(isUntouched && !below)) {
      const lists = sides as Sides<Rows>;
      const areRows = byRows && lists.every((list) => list.every(isContainer));
      merged = (areRows ? mergeRows : mergeInPlace)(lists, ignored, anchor);
    }
    if (merged) return frozenLike(mine, merged);
    if (isUntouched) return theirs;
    // The server echoing what is being saved is no conflict.
    if (!equal(mine, theirs, ignored) && !equal(sent, theirs, ignored)) clash(anchor, sides);
    return mine;
  }

  const partsAt = (sides: Sides, key: string | number): Sides => sides.map((side) => own(side, key)) as Sides;

  function mergeFields(sides: Sides<Plain>, ignored: Ignored, anchor: Anchor): Plain {
    const merged: Plain = {};
    for (const key of keysOfAll(sides[1], sides[2])) {
      const value = visit(partsAt(sides, key), ignoredBelow(ignored, key), anchorBelow(anchor, key));
      if (value !== undefined) setOwn(merged, key, value);
    }
    return merged;
  }

  /** Undefined unless each row is certainly where it was, or was changed on one side only. */
  function mergeInPlace(lists: Sides<Rows>, ignored: Ignored, anchor: Anchor): unknown[] | undefined {
    const [base, mine] = lists;
    if (lists.some((list) => list.length !== base.length)) return undefined;
    const originsBySide = lists.map((list) => matchRows(base, list, idFields)[0]);
    const rows = Array.from(base, (_, index) => partsAt(lists, index));
    const isInPlace = rows.every((row, index) => {
      const origins = originsBySide.map((ofSide) => ofSide[index]);
      const isCertain = origins.every((origin) => origin === index) || !row.some(isContainer);
      const hasOneChange =
        equal(row[0], row[2]) || equal(row[1], row[2]) || (equal(row[0], row[1]) && equal(row[0], row[3]));
      const staysItself = (side: unknown, at: number): boolean =>
        (origins[at] ?? index) === index && idOf(side, idFields) === idOf(row[0], idFields);
      return isCertain || (hasOneChange && row.every(staysItself));
    });
    if (!isInPlace) return undefined;
    return rows.map((row, index) => {
      // A row with no id that they changed may be another row, so it does not inherit my live object.
      const isReplaced = originsBySide[2]?.[index] !== index && isContainer(row[0]) && !equal(row[0], row[2]);
      if (isReplaced && !equal(row[1], row[2])) return row[2];
      return visit(row, ignoredBelow(ignored, index), anchorBelow(anchor, index, mine[index]));
    });
  }

  function mergeRows(lists: Sides<Rows>, ignored: Ignored, anchor: Anchor): unknown[] {
    const base = lists[0].map((item): Row => [item]);
    const all = [...base];
    /** One side's rows, in its order. A row that several sides have is one object. */
    function lineUp(side: 1 | 2 | 3): Row[] {
      const known = all.map((row) => row[0] ?? row[3] ?? row[1]);
      const [origins] = matchRows(known, lists[side], idFields);
      return lists[side].map((item, index) => {
        const row = all[origins[index] ?? all.push([]) - 1] as Row;
        row[side] = item;
        return row;
      });
    }
    lineUp(3);
    const mine = lineUp(1);
    const theirs = lineUp(2);
    const isEdited = (row: Row): boolean => !equal(row[0], row[1]) || !equal(row[0], row[3]);
    const isAdded = (row: Row): boolean => !row[0] && !row[1] && !row[3];

    // A row with no sure id that I changed, and that they no longer have, may be among those that they seem to add.
    const lost = base.filter((row) => !row[2] && isEdited(row)).map(([row]) => row);
    const isAnyUnconfirmed = lost.some((row) => nodeBehind(row)?._isUnconfirmed);
    const lostIds = new Set(lost.map((row) => idOf(row, idFields)));
    const doubtful = new Set(
      theirs.filter((row) => isAdded(row) && (isAnyUnconfirmed || lostIds.has(idOf(row[2], idFields)))),
    );
    if (doubtful.size) clash(anchor, lists);

    const myRows = mine.filter((row) => {
      if (row[2] || !row[0]) return true;
      if (isEdited(row) && row[3] && !doubtful.size) clash(anchorBelow(anchor, 0, row[1]), row);
      return isEdited(row);
    });
    const theirRows = theirs.filter((row) => {
      if (row[0] && !row[1] && !equal(row[0], row[2]) && !equal(row[3], row[2])) clash(anchor, row);
      return row[1] || (isAdded(row) && !doubtful.has(row));
    });
    return mergeOrder(base, myRows, theirRows).map(([original, myRow, theirRow, sentRow], index) => {
      if (!myRow || !theirRow) return myRow ?? theirRow;
      // Both sides added it: then the id that the server gave is no clash with my temporary one.
      const start = original ?? Object.fromEntries(idFields.map((field) => [field, own(myRow, field)]));
      const sides: Sides = [start, myRow, theirRow, sentRow ?? start];
      return visit(sides, ignoredBelow(ignored, index), anchorBelow(anchor, index, myRow));
    });
  }

  return [visit(records, rules._ignored, [rules._root]) as Plain, clashes];
}

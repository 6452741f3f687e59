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

/** The rows of the base, of what was sent, of mine and of theirs. A row that several sides have is one object. */
function lineUp(lists: Sides<Rows>, idFields: IdFields): [Row[], Row[], Row[], Row[]] {
  const all: Row[] = [];
  // What was sent comes before mine, since a new row is known to the server as it was then.
  return ([0, 3, 1, 2] as const).map((side) => {
    const known = all.map(([base, mine, , sent]) => base ?? sent ?? mine);
    const [origins] = matchRows(known, lists[side], idFields);
    return lists[side].map((item, index) => {
      const row = all[origins[index] ?? all.push([]) - 1] as Row;
      row[side] = item;
      return row;
    });
  }) as [Row[], Row[], Row[], Row[]];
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
    if (lists.some((list) => list.length !== lists[0].length)) return undefined;
    const originsBySide = lists.map((list) => matchRows(lists[0], list, idFields)[0]);
    const rows = lists[0].map((_, index) => partsAt(lists, index));
    const isInPlace = rows.every((row, index) => {
      const [base, mine, theirs, sent] = row;
      const isCertain = originsBySide.every((origins) => origins[index] === index) || !row.some(isContainer);
      const hasOneChange = equal(base, theirs) || equal(mine, theirs) || (equal(base, mine) && equal(base, sent));
      const staysItself = (item: unknown, side: number): boolean =>
        (originsBySide[side]?.[index] ?? index) === index && idOf(item, idFields) === idOf(base, idFields);
      return isCertain || (hasOneChange && row.every(staysItself));
    });
    if (!isInPlace) return undefined;
    return rows.map((row, index) => {
      const [base, mine, theirs] = row;
      // A row with no id that they changed may be another row, so it does not inherit my live object.
      const isReplaced = originsBySide[2]?.[index] !== index && isContainer(base) && !equal(base, theirs);
      if (isReplaced && !equal(mine, theirs)) return theirs;
      return visit(row, ignoredBelow(ignored, index), anchorBelow(anchor, index, mine));
    });
  }

  const isEdited = ([base, mine, , sent]: Row): boolean => !equal(base, mine) || !equal(base, sent);
  const isAddedByThem = ([base, mine, , sent]: Row): boolean => !base && !mine && !sent;

  function mergeRows(lists: Sides<Rows>, ignored: Ignored, anchor: Anchor): unknown[] {
    const [baseRows, , myRows, theirRows] = lineUp(lists, idFields);
    // A row with no sure id that I changed, and that they no longer have, may be among those that they seem to add.
    const lost = baseRows.filter((row) => !row[2] && isEdited(row));
    const isAnyUnconfirmed = lost.some(([base]) => nodeBehind(base)?._isUnconfirmed);
    const lostIds = new Set(lost.map(([base]) => idOf(base, idFields)));
    const isDoubtful = (row: Row): boolean =>
      isAddedByThem(row) && (isAnyUnconfirmed || lostIds.has(idOf(row[2], idFields)));
    const hasDoubts = theirRows.some(isDoubtful);
    if (hasDoubts) clash(anchor, lists);

    const myKept = myRows.filter((row) => {
      const [base, mine, theirs, sent] = row;
      if (theirs || !base) return true;
      if (isEdited(row) && sent && !hasDoubts) clash(anchorBelow(anchor, 0, mine), row);
      return isEdited(row);
    });
    const theirKept = theirRows.filter((row) => {
      const [base, mine, theirs, sent] = row;
      if (base && !mine && !equal(base, theirs) && !equal(sent, theirs)) clash(anchor, row);
      return mine || (isAddedByThem(row) && !isDoubtful(row));
    });
    return mergeOrder(baseRows, myKept, theirKept).map((row, index) => {
      const [base, mine, theirs, sent] = row;
      if (!mine || !theirs) return mine ?? theirs;
      // Both sides added it: then the id that the server gave is no clash with my temporary one.
      const start = base ?? Object.fromEntries(idFields.map((field) => [field, own(mine, field)]));
      return visit(
        [start, mine, theirs, sent ?? start],
        ignoredBelow(ignored, index),
        anchorBelow(anchor, index, mine),
      );
    });
  }

  return [visit(records, rules._ignored, [rules._root]) as Plain, clashes];
}

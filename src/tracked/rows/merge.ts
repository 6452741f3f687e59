// A three-way merge of frozen records.
import { isContainer, isPlain, type Plain } from "../../kinds.js";
import { type Equal, keysOfAll } from "../editing/equality.js";
import type { LiveNode } from "../editing/live.js";
import { type Ignored, ignoredBelow, own, setOwn } from "../paths.js";
import { type Anchor, anchorBelow, anchorOf } from "./anchors.js";
import { frozenLike, type IdFields, idOf, matchRows, nodeBehind, type Rows } from "./matching.js";
import { mergeOrder } from "./order.js";

/** The versions of one value. `_sent` is what a save under way will make of the base, and otherwise the base itself. */
export interface Sides<T = unknown> {
  _base: T;
  _mine: T;
  _theirs: T;
  _sent: T;
}

/** One row, as each side has it or lacks it. */
type Row = Partial<Sides>;

const valuesOf = <T>({ _base: base, _sent: sent, _mine: mine, _theirs: theirs }: Sides<T>): T[] => [
  base,
  sent,
  mine,
  theirs,
];

const mapSides = <T, U>(sides: Sides<T>, convert: (side: T) => U): Sides<U> => ({
  _base: convert(sides._base),
  _sent: convert(sides._sent),
  _mine: convert(sides._mine),
  _theirs: convert(sides._theirs),
});

/** A field or a row that both sides changed. */
export interface Disagreement {
  readonly _anchor: Anchor;
  readonly _base: unknown;
  readonly _theirs: unknown;
  /** Set if it is about a row that I removed. The anchor is then its array. */
  readonly _isRemovedRow?: boolean;
}

export interface MergeOptions {
  /** Whether two changed arrays are merged row by row. Otherwise they conflict, unless no row has moved. */
  readonly _byRows: boolean;
  /** Set if what was sent got no answer, so that the server may have its new rows under other ids. */
  readonly _mayHaveArrived?: boolean;
}

export interface MergeRules {
  readonly _root: LiveNode;
  readonly _equal: Equal;
  readonly _ignored: Ignored;
  readonly _idFields: IdFields;
}

/** The rows of each side. A row that several sides have is one object. */
function lineUp(lists: Sides<Rows>, idFields: IdFields): Sides<Row[]> {
  const all: Row[] = [];
  const rowsOf = (list: Rows, fill: (row: Row, item: unknown) => void): Row[] => {
    const known = all.map((row) => row._base ?? row._sent ?? row._mine);
    const { _origins: origins } = matchRows(known, list, idFields);
    return list.map((item, index) => {
      if (origins[index] === undefined) all.push({});
      const row = all[origins[index] ?? all.length - 1] as Row;
      fill(row, item);
      return row;
    });
  };
  // What was sent comes before mine, since a new row is known to the server as it was then.
  return {
    _base: rowsOf(lists._base, (row, item) => Object.assign(row, { _base: item })),
    _sent: rowsOf(lists._sent, (row, item) => Object.assign(row, { _sent: item })),
    _mine: rowsOf(lists._mine, (row, item) => Object.assign(row, { _mine: item })),
    _theirs: rowsOf(lists._theirs, (row, item) => Object.assign(row, { _theirs: item })),
  };
}

export function merge(
  records: Sides<Plain>,
  rules: MergeRules,
  options: MergeOptions,
): { _merged: Plain; _conflicts: Disagreement[] } {
  const { _equal: equal, _idFields: idFields } = rules;
  const conflicts: Disagreement[] = [];
  const addConflict = (anchor: Anchor, { _base: base, _theirs: theirs }: Row, isRemovedRow?: boolean): unknown =>
    conflicts.push({ _anchor: anchor, _base: base, _theirs: theirs, _isRemovedRow: isRemovedRow });

  function visit(sides: Sides, ignored: Ignored, anchor: Anchor): unknown {
    const { _base: base, _mine: mine, _theirs: theirs, _sent: sent } = sides;
    if (equal(base, theirs)) return mine;
    // An ignored field keeps its edit like any other, but that edit does not make what is around it count as edited.
    const below = ignored === true ? undefined : ignored;
    const isUntouched = equal(base, mine, below) && equal(base, sent, below);
    let merged: object | undefined;
    if (valuesOf(sides).every(isPlain)) merged = mergeFields(sides as Sides<Plain>, ignored, anchor);
    else if (valuesOf(sides).every(Array.isArray) && !(isUntouched && !below)) {
      const lists = sides as Sides<Rows>;
      const areRows = options._byRows && valuesOf(lists).every((list) => list.every(isContainer));
      merged = (areRows ? mergeRows : mergeInPlace)(lists, ignored, anchor);
    }
    if (merged) return frozenLike(mine, merged);
    if (isUntouched) return theirs;
    // The server echoing what is being saved is no conflict.
    if (!equal(mine, theirs, ignored) && !equal(sent, theirs, ignored)) addConflict(anchor, sides);
    return mine;
  }

  const partsAt = (sides: Sides, key: string | number): Sides => mapSides(sides, (side) => own(side, key));

  function mergeFields(sides: Sides<Plain>, ignored: Ignored, anchor: Anchor): Plain {
    const merged: Plain = {};
    for (const key of keysOfAll(sides._mine, sides._theirs)) {
      const value = visit(partsAt(sides, key), ignoredBelow(ignored, key), anchorBelow(anchor, key));
      if (value !== undefined) setOwn(merged, key, value);
    }
    return merged;
  }

  /** Undefined unless each row is certainly where it was, or was changed on one side only. */
  function mergeInPlace(lists: Sides<Rows>, ignored: Ignored, anchor: Anchor): unknown[] | undefined {
    if (valuesOf(lists).some((list) => list.length !== lists._base.length)) return undefined;
    const origins = mapSides(lists, (list) => matchRows(lists._base, list, idFields)._origins);
    const rows = lists._base.map((_, index) => partsAt(lists, index));
    const isInPlace = rows.every((row, index) => {
      const { _base: base, _mine: mine, _theirs: theirs, _sent: sent } = row;
      const itsOrigins = valuesOf(origins).map((side) => side[index]);
      const isCertain = itsOrigins.every((origin) => origin === index) || !valuesOf(row).some(isContainer);
      const hasOneChange = equal(base, theirs) || equal(mine, theirs) || (equal(base, mine) && equal(base, sent));
      const hasNotMoved = itsOrigins.every((origin) => (origin ?? index) === index);
      const keepsItsId = valuesOf(row).every((item) => idOf(item, idFields) === idOf(base, idFields));
      return isCertain || (hasOneChange && hasNotMoved && keepsItsId);
    });
    if (!isInPlace) return undefined;
    return rows.map((row, index) => {
      const { _base: base, _mine: mine, _theirs: theirs } = row;
      // A row with no id that they changed may be another row, so it does not inherit my live object.
      const isReplaced = origins._theirs[index] !== index && isContainer(base) && !equal(base, theirs);
      if (isReplaced && !equal(mine, theirs)) return theirs;
      return visit(row, ignoredBelow(ignored, index), anchorBelow(anchor, index, mine));
    });
  }

  const isEdited = (row: Row): boolean => !equal(row._base, row._mine) || !equal(row._base, row._sent);
  const isAddedByThem = (row: Row): boolean => !row._base && !row._mine && !row._sent;

  function mergeRows(lists: Sides<Rows>, ignored: Ignored, anchor: Anchor): unknown[] {
    const { _base: baseRows, _mine: myRows, _theirs: theirRows } = lineUp(lists, idFields);
    // A row with no sure id that I changed, and that they no longer have, may be among those that they seem to add.
    const lost = baseRows.filter((row) => !row._theirs && isEdited(row));
    const isNewRowMissing = options._mayHaveArrived && myRows.some((row) => row._sent && !row._base && !row._theirs);
    const isAnyUnconfirmed = isNewRowMissing || lost.some((row) => nodeBehind(row._base)?._isUnconfirmed);
    const lostIds = new Set(lost.map((row) => idOf(row._base, idFields)));
    const isDoubtful = (row: Row): boolean =>
      isAddedByThem(row) && (isAnyUnconfirmed || lostIds.has(idOf(row._theirs, idFields)));
    const hasDoubts = theirRows.some(isDoubtful);
    if (hasDoubts) addConflict(anchor, lists);

    const myKept = myRows.filter((row) => {
      if (row._theirs || !row._base) return true;
      if (isEdited(row) && row._sent && !hasDoubts) addConflict(anchorBelow(anchor, 0, row._mine), row);
      return isEdited(row);
    });
    const theirKept = theirRows.filter((row) => {
      const { _base: base, _mine: mine, _theirs: theirs, _sent: sent } = row;
      if (base && !mine && !equal(base, theirs) && !equal(sent, theirs)) addConflict(anchor, row, true);
      return mine || (isAddedByThem(row) && !isDoubtful(row));
    });
    return mergeOrder(baseRows, myKept, theirKept).map((row, index) => {
      const { _base: base, _mine: mine, _theirs: theirs, _sent: sent } = row;
      if (!mine || !theirs) return mine ?? theirs;
      // Both sides added it: then the id that the server gave is no conflict with my temporary one.
      const start = base ?? Object.fromEntries(idFields.map((field) => [field, own(mine, field)]));
      const sides = { _base: start, _mine: mine, _theirs: theirs, _sent: sent ?? start };
      return visit(sides, ignoredBelow(ignored, index), anchorBelow(anchor, index, mine));
    });
  }

  return { _merged: visit(records, rules._ignored, anchorOf(rules._root)) as Plain, _conflicts: conflicts };
}

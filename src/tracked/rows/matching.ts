// Which row of one frozen array is which row of another. Where that is not certain, there is no match.
import { isContainer, isPlain } from "../../kinds.js";
import { contentText } from "../../structure.js";
import { type LiveNode, takenFrom } from "../editing/live.js";
import { own } from "../paths.js";

export type Rows = readonly unknown[];

/** The names of the fields that identify a row. The first that a row has counts. */
export type IdFields = readonly string[];

export function idOf(row: unknown, idFields: IdFields): string | undefined {
  const field = idFields.find((name) => own(row, name) != null);
  return field && field + contentText(own(row, field));
}

export const nodeBehind = (row: unknown): LiveNode | undefined => takenFrom.get(row as object);

/** Freezes `copy`, which from now on is the same live object as `original`. */
export function frozenLike(original: unknown, copy: object): object {
  const node = nodeBehind(original);
  if (node) takenFrom.set(copy, node);
  return Object.freeze(copy);
}

/** How the rows are found to which the server has given an id. */
export const enum NewIds {
  /** By the fields that we had. */
  byFields = 1,
  /** And then by order, which is certain only in a save's answer. */
  byOrder,
}

/** For each row of one array, its index in the other. */
type Indexes = (number | undefined)[];

/**
 * Pairs the rows of two arrays, in steps. Each step looks only at the rows that are still free. `_origins` has an index
 * in `before` for each row of `after`, and `_places` is the other way round.
 */
export function matchRows(
  before: Rows,
  after: Rows,
  idFields: IdFields,
  newIds?: NewIds,
): { _origins: Indexes; _places: Indexes } {
  const origins: Indexes = [];
  const places: Indexes = [];

  /** Pairs, in order, the rows with the same key, if both sides have equally many. With `isId` that has to be one. */
  function pairBy(
    keyOf: (row: unknown) => unknown,
    mayPair: (row: unknown) => unknown = isContainer,
    isId?: boolean,
  ): void {
    const groups = new Map<unknown, { _before: number[]; _after: number[] }>();
    before.forEach((row, index) => {
      const key = places[index] === undefined && mayPair(row) && keyOf(row);
      if (!key) return;
      if (!groups.has(key)) groups.set(key, { _before: [], _after: [] });
      groups.get(key)?._before.push(index);
    });
    if (!groups.size) return;
    after.forEach((row, index) => {
      if (origins[index] === undefined && isContainer(row)) groups.get(keyOf(row))?._after.push(index);
    });
    for (const { _before: from, _after: to } of groups.values()) {
      if (from.length !== to.length || (isId && from.length > 1)) continue;
      to.forEach((place, rank) => {
        origins[place] = from[rank];
        places[from[rank] as number] = place;
      });
    }
  }

  /** Whether the server may know this row by an id that we have not been told. */
  const awaitsId = (row: unknown): unknown => isPlain(row) && (!idOf(row, idFields) || nodeBehind(row)?._isUnconfirmed);
  const fieldsOf = (row: unknown): string[] =>
    Object.keys(row as object).filter((key) => !idFields.includes(key) && !isContainer(own(row, key)));

  pairBy(nodeBehind);
  pairBy((row) => idOf(row, idFields), isContainer, true);
  // Rows that are alike in everything may stand in for each other.
  pairBy(contentText);
  if (newIds) {
    const waiting = before.filter((row, index) => places[index] === undefined && awaitsId(row));
    for (const [shape, fields] of new Map(waiting.map((row) => [contentText(fieldsOf(row)), fieldsOf(row)]))) {
      const keyOf = (row: unknown): string => contentText(fields.map((key) => own(row, key)));
      if (fields[0]) pairBy(keyOf, (row) => awaitsId(row) && contentText(fieldsOf(row)) === shape);
    }
    if (newIds === NewIds.byOrder) pairBy(isPlain, awaitsId);
  }
  return { _origins: origins, _places: places };
}

/** Calls `visit` for each row anywhere in `after`, with the row of `before` that it is, if any. */
function walkRows(
  before: unknown,
  after: unknown,
  visit: (rowBefore: unknown, row: object) => void,
  idFields: IdFields,
  newIds?: NewIds,
): void {
  if (before === after || !isContainer(after)) return;
  const origins =
    Array.isArray(after) && matchRows(Array.isArray(before) ? before : [], after, idFields, newIds)._origins;
  for (const [key, part] of Object.entries(after)) {
    const partBefore = own(before, origins ? (origins[+key] ?? -1) : key);
    if (origins && isContainer(part)) visit(partBefore, part);
    walkRows(partBefore, part, visit, idFields, newIds);
  }
}

/** Marks the rows that a save sends for the first time. Returns whether it has any that the server may give an id. */
export function markNewRows(baseline: unknown, sent: unknown, idFields: IdFields): boolean {
  let hasNewRows = false;
  function mark(rowBefore: unknown, row: object): void {
    const node = nodeBehind(row);
    if (node) node._isUnconfirmed = !rowBefore || nodeBehind(rowBefore)?._isUnconfirmed;
    hasNewRows ||= !rowBefore || !idOf(row, idFields);
  }
  walkRows(baseline, sent, mark, idFields);
  return hasNewRows;
}

function identify(rowBefore: unknown, row: object): void {
  const node = nodeBehind(rowBefore);
  if (!node || nodeBehind(row)) return;
  takenFrom.set(row, node);
  node._isUnconfirmed = false;
}

/** Notes for each row from the server which live row it is, so that everything after this can go by identity. */
export function recognize(known: unknown, theirs: unknown, idFields: IdFields, newIds = NewIds.byFields): void {
  walkRows(known, theirs, identify, idFields, newIds);
}

// Which row of one frozen array is which row of another. Where that is not certain, there is no match.
import { isContainer, isPlain } from "../../kinds.js";
import { fingerprint } from "../../structure.js";
import { takenFrom } from "../live.js";
import { own } from "../paths.js";

export type Rows = readonly unknown[];

/** The names of the fields that identify a row. The first that a row has counts. */
export type IdFields = readonly string[];

const print = (value: unknown): string => fingerprint(value, "tracked", "row");

export function idOf(row: unknown, idFields: IdFields): string | undefined {
  const field = idFields.find((name) => (own(row, name) ?? null) !== null);
  return field && field + print(own(row, field));
}

export const nodeBehind = (row: unknown) => takenFrom.get(row as object);

/** Freezes `copy`, which from now on is the same live object as `original`. */
export function frozenLike(original: unknown, copy: object): object {
  const node = nodeBehind(original);
  if (node) takenFrom.set(copy, node);
  return Object.freeze(copy);
}

/** Pairs the rows of two arrays, in steps. Each step looks only at the rows that are still free. */
export class Matching {
  /** For each row of `_after`, its index in `_before`. */
  readonly _origins: (number | undefined)[] = [];
  /** For each row of `_before`, its index in `_after`. */
  readonly _places: (number | undefined)[] = [];

  constructor(
    readonly _before: Rows,
    readonly _after: Rows,
    readonly _idFields: IdFields,
  ) {
    this._pairBy(nodeBehind);
    this._pairBy((row) => idOf(row, _idFields), true);
    // Rows that are alike in everything may stand in for each other.
    this._pairBy(print);
  }

  /** Pairs, in order, the rows with the same key, if both sides have equally many. With `isId` that has to be one. */
  _pairBy(keyOf: (row: unknown) => unknown, isId?: boolean, mayPair?: (rowBefore: unknown) => unknown): void {
    const groups = new Map<unknown, [before: number[], after: number[]]>();
    this._before.forEach((row, index) => {
      const key = this._places[index] === undefined && isContainer(row) && (!mayPair || mayPair(row)) && keyOf(row);
      if (!key) return;
      if (!groups.has(key)) groups.set(key, [[], []]);
      groups.get(key)?.[0].push(index);
    });
    if (!groups.size) return;
    this._after.forEach((row, index) => {
      if (this._origins[index] === undefined && isContainer(row)) groups.get(keyOf(row))?.[1].push(index);
    });
    for (const [before, after] of groups.values()) {
      if (before.length !== after.length || (isId && before.length > 1)) continue;
      after.forEach((place, rank) => {
        this._origins[place] = before[rank];
        this._places[before[rank] as number] = place;
      });
    }
  }

  /** Whether the server may know this row by an id that we have not been told. */
  _awaitsId(row: unknown): boolean {
    return !idOf(row, this._idFields) || !!nodeBehind(row)?._isUnconfirmed;
  }

  /** Finds the rows that the server has given an id, by the fields that we had. In an answer, order will do too. */
  _pairNewIds(isAnswer?: boolean): this {
    const idFields = this._idFields;
    const fieldsOf = (row: unknown): string[] =>
      Object.keys(row as object).filter((key) => !idFields.includes(key) && !isContainer(own(row, key)));
    const awaits = (row: unknown): boolean => isPlain(row) && this._awaitsId(row);
    const waiting = this._before.filter((row, index) => this._places[index] === undefined && awaits(row));
    for (const [shape, fields] of new Map(waiting.map((row) => [print(fieldsOf(row)), fieldsOf(row)]))) {
      const keyOf = (row: unknown): string => print(fields.map((key) => own(row, key)));
      if (fields[0]) this._pairBy(keyOf, false, (row) => awaits(row) && print(fieldsOf(row)) === shape);
    }
    if (isAnswer) this._pairBy(isPlain, false, awaits);
    return this;
  }

  /** The row of `_before` that the row at `index` of `_after` is. */
  _originOf(index: number): unknown {
    return this._before[this._origins[index] as number];
  }
}

/** Calls `visit` for each row anywhere in `after`, with the row of `before` that it is, if any. */
export function walkRows(
  before: unknown,
  after: unknown,
  match: (before: Rows, after: Rows) => Matching,
  visit: (rowBefore: unknown, row: object) => void,
): void {
  if (before === after || !isContainer(after)) return;
  const matching = Array.isArray(after) && match(Array.isArray(before) ? before : [], after);
  for (const [key, part] of Object.entries(after)) {
    const partBefore = matching ? matching._originOf(+key) : own(before, key);
    if (matching && isContainer(part)) visit(partBefore, part);
    walkRows(partBefore, part, match, visit);
  }
}

/** Marks the rows that a save sends for the first time. Returns whether it has any that the server may give an id. */
export function markNewRows(baseline: unknown, sent: unknown, idFields: IdFields): boolean {
  let hasNewRows = false;
  walkRows(
    baseline,
    sent,
    (before, after) => new Matching(before, after, idFields),
    (rowBefore, row) => {
      const node = nodeBehind(row);
      if (node) node._isUnconfirmed = !rowBefore || nodeBehind(rowBefore)?._isUnconfirmed;
      hasNewRows ||= !rowBefore || !idOf(row, idFields);
    },
  );
  return hasNewRows;
}

/** Notes for each row from the server which live row it is, so that everything after this can go by identity. */
export function recognize(known: unknown, theirs: unknown, idFields: IdFields, isAnswer?: boolean): void {
  walkRows(
    known,
    theirs,
    (before, after) => new Matching(before, after, idFields)._pairNewIds(isAnswer),
    (rowBefore, row) => {
      const node = nodeBehind(rowBefore);
      if (!node || nodeBehind(row)) return;
      takenFrom.set(row, node);
      node._isUnconfirmed = false;
    },
  );
}

// The rows of one entity: where they are, what has happened to them lately, and the previews over them.
import { checkType, rejectArgument } from "../arguments.js";
import { write } from "../graph/index.js";
import { isPlain, type Plain } from "../kinds.js";
import { type Change, ChangeLog } from "../load/change-log.js";
import { confirming, type Held, type Resource, type RowFinder } from "../load/resource.js";
import { addToLog, type Moment, RecentLog } from "../moments.js";
import type { Confirmation } from "../mutation/confirmation.js";
import type { Write } from "../mutation/previews.js";
import { untracked } from "../peer.js";
import { haveSameContent } from "../share.js";
import { type Holder, HolderIndex } from "./holders.js";
import { type Replacements, replaceRows } from "./replace-rows.js";

/** Gives a row's next version, or `null` to take it out of lists. */
export type RowChange = (row: Plain) => object | null;

/** What `in` makes: a function for `tags`, which can also find and change the rows in a value. */
export interface Finder extends RowFinder<unknown> {
  (value: unknown): string[];
  _change(id: string, change: RowChange): Change<unknown>;
}

/** A pending call's preview of one row. */
export interface RowPreview {
  _showOn(holder: Holder<Finder>): void;
  /** `merge` or `remove` was called in the `confirm` of `write`. */
  _confirm(write: Write): void;
}

const MOST_PUSHED_ROWS = 200;

export class Rows {
  readonly _index = new HolderIndex<Finder>();
  /** For the loads that are running, which may bring any row. */
  readonly _changes = new ChangeLog<{ readonly _id: string; readonly _change: RowChange }>();
  /** When each row was last changed, and when it was last invalidated. */
  readonly _changed = new RecentLog<string>();
  readonly _invalidated = new RecentLog<string>();
  /** The fields that were pushed to the latest rows, or `null` for a removal. A server's text may have them already. */
  readonly _pushed = new Map<string, Plain | null>();
  readonly _previews = new Map<string, Set<RowPreview>>();

  constructor(
    readonly _name: string,
    readonly _idField: string,
  ) {}

  /** Ids compare as text, as they do in a tag. */
  _toId(id: unknown, argument = "id"): string {
    const isId = typeof id === "string" || typeof id === "bigint" || Number.isFinite(id);
    return isId ? `${id}` : rejectArgument(this._name, argument, id, "a string or a number");
  }

  _idOf(row: unknown): string {
    checkType(this._name, "row", row, "object");
    return this._toId((row as Plain)[this._idField], `field "${this._idField}" in a row`);
  }

  _tagOf(id: string): string {
    return `${this._name}:${id}`;
  }

  _createFinder(select: (value: unknown) => unknown): Finder {
    const rowsIn = (value: unknown): Plain[] =>
      [untracked(() => select(value))].flat().filter((row) => row != null) as Plain[];
    const idsIn = (value: unknown): string[] => {
      try {
        return rowsIn(value).flatMap((row) => (row[this._idField] == null ? [] : `${row[this._idField]}`));
      } catch {
        // The lazy calls `select` for its tags too, and reports the error from there.
        return [];
      }
    };
    const finder: Finder = Object.assign((value: unknown) => rowsIn(value).map((row) => this._tagOf(this._idOf(row))), {
      _change:
        (id: string, change: RowChange): Change<unknown> =>
        (value, needsReload) => {
          const rows = rowsIn(value).filter((row) => `${row[this._idField]}` === id);
          const replacements: Replacements = new Map(rows.map((row) => [row, change(row)]));
          for (const [row, next] of replacements) if (row === next && isPlain(row)) replacements.delete(row);
          return replacements.size ? replaceRows(value, replacements, needsReload) : value;
        },
      _onHeld: (lazy: Resource<unknown>, held: Held<unknown> | undefined): void => {
        const ids = new Set(held ? idsIn(held._value) : []);
        const holder = this._index._set(lazy, finder, ids);
        for (const id of this._previews.size ? ids : [])
          for (const preview of this._previews.get(id) ?? []) preview._showOn(holder);
      },
      _changesSince: (since: Moment) =>
        this._changes
          ._since(since)
          ?.map(({ _at: at, _entry: entry }) => ({ _at: at, _entry: finder._change(entry._id, entry._change) })),
      _hasOutdatedRow: (value: unknown, since: Moment, countsLogged?: boolean): boolean => {
        const ids = idsIn(value);
        if (this._invalidated._findSince(ids, since) !== undefined) return true;
        const mayLackPush = countsLogged && this._changed._findSince(ids, since) !== undefined;
        return !!mayLackPush && rowsIn(value).some((row) => this._lacksPush(row, since));
      },
    });
    return finder;
  }

  _lacksPush(row: Plain, since: Moment): boolean {
    const id = `${row[this._idField]}`;
    if (this._changed._findSince([id], since) === undefined) return false;
    const pushed = this._pushed.get(id);
    return !pushed || !haveSameContent(row, { ...row, ...pushed });
  }

  _notePush(id: string, fields: Plain | undefined): void {
    const earlier = this._pushed.get(id);
    this._pushed.delete(id);
    this._pushed.set(id, fields ? { ...earlier, ...fields } : null);
    const [oldest] = this._pushed.keys();
    if (this._pushed.size > MOST_PUSHED_ROWS) this._pushed.delete(oldest as string);
    addToLog(this._changed, id);
  }

  /** Changes the row in every lazy that holds it, and in every load that is running. */
  _apply(id: string, change: RowChange, row?: Plain): void {
    write(() => {
      const confirmation = confirming._current as Confirmation | undefined;
      const isLate = confirmation && this._isLate(id, row, confirmation);
      this._changes._add({ _id: id, _change: change });
      this._notePush(id, row);
      for (const { _lazy: lazy, _finder: finder } of this._index._holdersOf(id)) {
        if (confirmation) confirmation._push(lazy, finder._change(id, change));
        else lazy._push(finder._change(id, change));
      }
      if (confirmation) for (const preview of this._previews.get(id) ?? []) preview._confirm(confirmation._write);
      // The confirmation checks the holders. A running load may bring the row too, and would get the late answer.
      if (isLate) addToLog(this._invalidated, id);
    }, this._name);
  }

  /** Whether something else happened to the row during the call, so that the answer may be the older word. */
  _isLate(id: string, row: Plain | undefined, confirmation: Confirmation): boolean {
    const since = confirmation._sentAt;
    if (confirmation._wasInvalidated(this._tagOf(id)) || this._invalidated._findSince([id], since)) return true;
    let replayed: object | null | undefined = row;
    for (const { _entry: entry } of this._changes._since(since) ?? []) {
      if (entry._id === id && replayed) replayed = entry._change(replayed as Plain);
    }
    return this._changes._forgottenUntil > since || !haveSameContent(row, replayed);
  }
}

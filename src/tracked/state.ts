// A record's baseline and life cycle, and the changes to them. `record.ts` puts the public face on this.

import type { StandardSchemaV1 } from "@standard-schema/spec";
import { checkOptions, checkType, rejectArgument } from "../arguments.js";
import { LazyError } from "../errors.js";
import { checkLayout, emit, isHeard, type Observers, reviewUse, untracked, write } from "../graph/index.js";
import { OURS, type Plain } from "../kinds.js";
import { print } from "../structure.js";
import { Cells } from "./cells.js";
import { differs } from "./differences.js";
import { createEqual, type Equal } from "./equality.js";
import { takeInRoot } from "./intake.js";
import { type Home, type LiveNode, nodeOf, releaseOrphans } from "./live.js";
import { addPath, type Ignored, type Keys, showPath, toKeyLists, valueAt } from "./paths.js";
import { fieldOf, LASTING, noteOf, Pins, pathOf } from "./rows/anchors.js";
import { type IdFields, NewIds, recognize } from "./rows/matching.js";
import { merge } from "./rows/merge.js";
import { reconcile } from "./rows/reconcile.js";
import type { Conflict, TrackedOptions } from "./types.js";
import { view } from "./view.js";

const OPTIONS = { name: "string", isNew: "boolean", ignore: "", schema: "", equals: "function", id: "" };

export class RecordState implements Home {
  readonly name: string;
  readonly _view = view;
  /** "original" for the baseline, "status" for the life cycle and the saves, "conflicts", and those of its form. */
  readonly _cells: Cells = new Cells(this);
  readonly _root: LiveNode;
  readonly _equal: Equal;
  /** The first baseline. */
  readonly _initial: Plain;
  readonly _schema: StandardSchemaV1 | undefined;
  readonly _ignoredPaths: readonly string[][];
  readonly _ignored: Ignored;
  /** One entry for each unfinished save, which tells it that its turn has come. */
  readonly _saves: (() => void)[] = [];
  readonly _idFields: IdFields;
  readonly _mergesRows: boolean;
  readonly _conflicts: Pins<Omit<Conflict, "path">> = new Pins();
  /** Called when a save has succeeded. */
  readonly _onSaved = new Set<() => void>();
  /** The save under way: the baseline that it began from, and whether rows in what it sent await their ids. */
  _sending: [baseline: Plain, hasNewRows: boolean] | undefined;
  _lastSent: Plain | undefined;
  /** The moment at which the last save was answered. */
  _savedAt = 0;
  _form: { _setAllTouched(isTouched: boolean): void } | undefined;
  /** Told of every change, for its form and for storage. */
  readonly _onChange = new Set<() => void>();
  _baseline: Plain;
  _isNew: boolean;
  _removal: "deleted" | "purged" | undefined;
  _observers: Observers | undefined;
  _watchedFields = 0;

  constructor(initial: object, options: TrackedOptions | undefined) {
    const name = checkOptions("tracked", options, OPTIONS);
    const { isNew = false, ignore, schema, equals, id } = options ?? {};
    const ignoredPaths = toKeyLists(name, ignore) ?? [];
    if (schema !== undefined) checkType(name, "schema", schema?.["~standard"]?.validate, "function");
    const idFields = id === undefined ? ["id"] : [id].flat();
    if (!idFields[0] || idFields.some((field) => !field || typeof field !== "string")) {
      rejectArgument(name, "id", id, "the name of a field, or a list of names");
    }
    checkLayout(name);
    this._idFields = idFields;
    this._mergesRows = id !== undefined;
    this.name = name;
    this._isNew = isNew;
    this._schema = schema;
    this._equal = createEqual(equals);
    this._ignoredPaths = ignoredPaths;
    this._ignored = ignoredPaths.reduce(addPath, undefined);
    this._root = nodeOf(untracked(() => takeInRoot(this, initial, true))) as LiveNode;
    Object.setPrototypeOf(this._root._raw, Object.getPrototypeOf(initial) ?? Object.prototype);
    this._root._link();
    this._initial = this._baseline = this._root._takeSnapshot();
  }

  get [OURS](): true {
    return true;
  }

  // A record has no sources, so it has nothing to notice.
  _notice(): void {}

  _isInUse(): boolean {
    return this._saves.length > 0 || (this._removal ? this._removal === "deleted" : this._isNew || this._differs());
  }

  _differs(): boolean {
    return differs(this._root._proxy, this._baseline, this._ignored, this._equal);
  }

  /** Every change goes through here, to be one batch and to report a flip of `isDirty`. */
  _change<T>(change: () => T): T {
    return write(() => {
      const wasDirty = isHeard(this) && this._differs();
      try {
        return change();
      } finally {
        releaseOrphans();
        if (this._conflicts._update(this._equal)) this._cells._ring("conflicts");
        for (const tell of this._onChange) tell();
        if (isHeard(this) && this._differs() !== wasDirty) emit(this, wasDirty ? "clean" : "dirty");
        reviewUse(this);
      }
    });
  }

  _edit<T>(path: Keys, change: () => T): T {
    if (this._removal) this._refuse(`edited at ${showPath(path)}`);
    return this._change(change);
  }

  _refuse(action: string): never {
    const remedy = this._removal === "purged" ? "Make a new record." : "Call revert() first.";
    throw new LazyError("INVALID_STATE", this.name, `is ${this._removal}, so it cannot be ${action}. ${remedy}`);
  }

  _refuseIfPurged(action: string): void {
    if (this._removal === "purged") this._refuse(action);
  }

  _setBaseline(baseline: Plain): void {
    if (baseline === this._baseline) return;
    this._baseline = baseline;
    this._cells._ring("original");
  }

  _setLife(isNew: boolean, removal: RecordState["_removal"]): void {
    if (this._removal === "purged") return;
    if (removal && removal !== this._removal) emit(this, removal);
    this._isNew = isNew;
    this._removal = removal;
    this._cells._ring("status");
  }

  /** The baseline as it will be if the save under way succeeds. A rebase or `markClean` may have moved it meanwhile. */
  _baselineOnceSaved(): Plain {
    if (!this._sending) return this._baseline;
    const [before] = this._sending;
    return merge([before, this._lastSent as Plain, this._baseline, before], this, this._mergesRows)[0];
  }

  /** Returns the new conflicts. A save's answer is merged row by row, and its new rows may be told by their order. */
  _rebase(theirs: Plain, isAnswer?: boolean): Conflict[] {
    const { _conflicts: conflicts, _idFields: idFields } = this;
    const mine = this._root._takeSnapshot();
    const sent = this._baselineOnceSaved();
    // What was sent goes first: a reload may have brought in a new row under its real id, as if it were another.
    if (isAnswer) recognize(this._lastSent, theirs, idFields, NewIds.byOrder);
    recognize(this._baseline, theirs, idFields);
    // The server may have the save already, and show its new rows with their ids.
    if (this._sending) recognize(sent, theirs, idFields);
    const [merged, clashes] = merge([this._baseline, mine, theirs, sent], this, this._mergesRows || !!isAnswer);
    if (merged === mine) return [];
    this._become(merged);
    this._setBaseline(theirs);
    const found = clashes.map(noteOf);
    const renewed = new Set(found.map(({ path }) => print(path)));
    this._endConflicts((path) => renewed.has(print(path)));
    for (const pin of clashes) {
      // A row that I removed has no path of its own, and typing in another row does not settle it.
      if (pin._note.mine === undefined && Array.isArray(fieldOf(pin._anchor))) pin._value = LASTING;
      conflicts._pins.push(pin);
    }
    // What the rebase did to a field is no edit of it.
    for (const pin of conflicts._pins) if (pin._value !== LASTING) pin._value = fieldOf(pin._anchor);
    return found;
  }

  /** Ends the conflicts that `picks` says, and those where the record now agrees with its baseline. */
  _endConflicts(picks?: (path: Keys, pin: object) => unknown): void {
    const conflicts = this._conflicts;
    conflicts._pins = conflicts._pins.filter((pin) => {
      const path = pathOf(pin._anchor);
      return !picks?.(path, pin) && !this._equal(fieldOf(pin._anchor), valueAt(this._baseline, path));
    });
  }

  /** Makes the live data equal to `frozen`. Its objects stay the same live objects. */
  _become(frozen: Plain): void {
    reconcile(this._root, frozen, this._idFields);
  }

  _freeze(record: unknown): Plain {
    return takeInRoot(this, record);
  }
}

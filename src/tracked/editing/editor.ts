// The first of a record's three parts: the data that is edited, its baseline and its life cycle. It knows no server.
// `syncing/` adds saves, rebases and conflicts, and `form/` adds what a form shows.

import type { StandardSchemaV1 } from "@standard-schema/spec";
import { checkOptions, checkType, rejectArgument } from "../../arguments.js";
import { LazyError } from "../../errors.js";
import { checkLayout, write } from "../../graph/index.js";
import { isPlain, type Plain } from "../../kinds.js";
import { untracked } from "../../peer.js";
import { emit, hasListeners, type Observers, reviewUse } from "../../status/observers.js";
import { addPath, type Ignored, type Keys, showPath, toKeyLists, valueAt } from "../paths.js";
import { copyFields } from "../rows/copy-fields.js";
import type { IdFields } from "../rows/matching.js";
import { reconcile } from "../rows/reconcile.js";
import type { TrackedOptions } from "../types.js";
import { Cells } from "./cells.js";
import { differs } from "./differences.js";
import { createEqual, type Equal } from "./equality.js";
import { takeInRoot } from "./intake.js";
import { type LiveNode, nodeOf, type RecordContext, releaseOrphans } from "./live.js";
import { view } from "./view.js";

const OPTIONS = { name: "string", isNew: "boolean", ignore: "", schema: "", equals: "function", id: "" };

export type Removal = "deleted" | "purged" | undefined;

export class Editor implements RecordContext {
  readonly name: string;
  readonly _view = view;
  /** "original" for the baseline, "status" for the life cycle and the saves, and those of the other two parts. */
  readonly _cells: Cells = new Cells(this);
  readonly _root: LiveNode;
  readonly _equal: Equal;
  /** The first baseline. */
  readonly _initial: Plain;
  readonly _schema: StandardSchemaV1 | undefined;
  readonly _ignoredPaths: readonly string[][];
  readonly _ignored: Ignored;
  readonly _idFields: IdFields;
  readonly _mergesRows: boolean;
  /** Told of every change: the other two parts, and storage. A rebase, and what a form notes, are no edits. */
  readonly _onChange = new Set<(isEdit: boolean) => void>();
  _baseline: Plain;
  _isNew: boolean;
  _removal: Removal;
  _observers: Observers | undefined;
  _watchedFields = 0;

  constructor(
    initial: object,
    readonly _options: TrackedOptions | undefined,
  ) {
    const options = _options;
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

  // A record has no sources, so it has nothing to notice.
  _notice(): void {}

  /** The data as they are now, frozen. */
  _present(): Plain {
    return this._root._takeSnapshot();
  }

  _differs(): boolean {
    return differs(this._root._proxy, this._baseline, this._ignored, this._equal);
  }

  /** Every change goes through here, to be one batch and to report a flip of `isDirty`. */
  _change<T>(change: () => T, isEdit = true): T {
    return write(() => {
      const wasDirty = hasListeners(this) && this._differs();
      try {
        return change();
      } finally {
        releaseOrphans();
        for (const tell of this._onChange) tell(isEdit);
        if (hasListeners(this) && this._differs() !== wasDirty) emit(this, wasDirty ? "clean" : "dirty");
        reviewUse(this);
      }
    }, this.name);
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
    this._cells._notify("original");
  }

  _setLifeCycle(isNew: boolean, removal: Removal): void {
    if (this._removal === "purged") return;
    if (removal && removal !== this._removal) emit(this, removal);
    this._isNew = isNew;
    this._removal = removal;
    this._cells._notify("status");
  }

  /** Goes back to the baseline, at these paths or everywhere. Must be called in a change. */
  _revert(paths: string[][] | undefined): void {
    const present = this._present();
    // Ignored fields are not changes, so they stay, unless the object that holds them goes.
    const staying = this._ignoredPaths.filter((path) =>
      [this._baseline, present].every((side) => isPlain(valueAt(side, path.slice(0, -1)))),
    );
    const baseline = copyFields(this._baseline, present, staying, this._idFields);
    const target = paths ? copyFields(present, baseline, paths, this._idFields, true) : baseline;
    if (this._removal || !this._equal(present, target)) emit(this, "reset");
    this._become(target);
    this._setLifeCycle(this._isNew, undefined);
  }

  /** The baseline with the present values at these paths, or with none the present. */
  _presentAt(paths: string[][] | undefined): Plain {
    return paths ? copyFields(this._baseline, this._present(), paths, this._idFields) : this._present();
  }

  /** Makes the live data equal to `frozen`. Its objects stay the same live objects. */
  _become(frozen: Plain): void {
    reconcile(this._root, frozen, this._idFields);
  }

  _freeze(record: unknown): Plain {
    return takeInRoot(this, record);
  }
}

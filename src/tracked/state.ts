// A record's baseline and life cycle, and the changes to them. `record.ts` puts the public face on this.

import type { StandardSchemaV1 } from "@standard-schema/spec";
import { checkOptions, checkType } from "../arguments.js";
import { LazyError } from "../errors.js";
import { checkLayout, emit, isHeard, type Observers, untracked, write } from "../graph/index.js";
import type { Plain } from "../kinds.js";
import { Cells } from "./cells.js";
import { differs, listChanges } from "./differences.js";
import { createEqual, type Equal } from "./equality.js";
import { fieldsOfRoot, takeIn } from "./intake.js";
import { type LiveNode, nodeOf, releaseOrphans } from "./live.js";
import { merge } from "./merge.js";
import { addIgnored, graftAll, type Ignored, type Keys, showPath, toKeyLists } from "./paths.js";
import { reconcile } from "./reconcile.js";
import type { Change, Conflict, SaveRequest, TrackedOptions } from "./types.js";
import { type Editable, View } from "./view.js";

const OPTIONS = { name: "string", isNew: "boolean", ignore: "", schema: "", equals: "function" };

export class RecordState implements Editable {
  readonly name: string;
  readonly _view: View = new View(this);
  /** "original" for the baseline, and "status" for the life cycle and the saves. */
  readonly _cells: Cells = new Cells(this);
  readonly _root: LiveNode;
  readonly _equal: Equal;
  readonly _schema: StandardSchemaV1 | undefined;
  readonly _ignoredPaths: readonly Keys[];
  readonly _ignored: Ignored;
  /** One entry for each unfinished save, which tells it that its turn has come. */
  readonly _saves: (() => void)[] = [];
  _sending: SaveRequest<Plain> | undefined;
  _baseline: Plain;
  _isNew: boolean;
  _removal: "deleted" | "purged" | undefined;
  _observers: Observers | undefined;

  constructor(initial: object, options: TrackedOptions | undefined) {
    const name = checkOptions("tracked", options, OPTIONS);
    const { isNew = false, ignore, schema, equals } = options ?? {};
    const ignoredPaths = toKeyLists(name, ignore) ?? [];
    if (schema !== undefined) checkType(name, "schema", schema?.["~standard"]?.validate, "function");
    checkLayout(name);
    this.name = name;
    this._isNew = isNew;
    this._schema = schema;
    this._equal = createEqual(name, equals);
    this._ignoredPaths = ignoredPaths;
    this._ignored = ignoredPaths.reduce(addIgnored, undefined);
    this._root = nodeOf(untracked(() => takeIn(this, fieldsOfRoot(this, initial), [], true))) as LiveNode;
    Object.setPrototypeOf(this._root._raw, Object.getPrototypeOf(initial) ?? Object.prototype);
    this._root._link();
    this._baseline = this._root._takeSnapshot();
  }

  // A record has no sources, so it has nothing to notice or to subscribe to.
  _notice(): void {}
  _tapped(): undefined {}

  _isInUse(): boolean {
    return (
      this._saves.length > 0 || (this._removal !== "purged" && (this._isNew || !!this._removal || this._differs()))
    );
  }

  _differs(): boolean {
    return differs(this._root._proxy, this._baseline, this._ignored, this._equal);
  }

  _changesTo(snapshot: Plain): readonly Change[] {
    return listChanges(this._baseline, snapshot, this._ignored, this._equal);
  }

  /** Every change goes through here, to be one batch and to report a flip of `isDirty`. */
  _change<T>(change: () => T): T {
    return write(() => {
      const wasDirty = isHeard(this) && this._differs();
      try {
        return change();
      } finally {
        releaseOrphans();
        if (isHeard(this) && this._differs() !== wasDirty) emit(this, wasDirty ? "clean" : "dirty");
        this._observers?._statusChanged();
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

  /** The baseline as it will be if the save under way succeeds. */
  _baselineOnceSaved(): Plain {
    const { changes = [], snapshot = {} } = this._sending ?? {};
    const paths = changes.map((change) => change.path);
    return graftAll(this._baseline, snapshot, paths);
  }

  _rebase(theirs: Plain): Conflict[] {
    const mine = this._root._takeSnapshot();
    const [merged, conflicts] = merge(
      [this._baseline, mine, theirs, this._baselineOnceSaved()],
      this._ignored,
      this._equal,
    );
    if (merged === mine) return conflicts;
    reconcile(this._root, merged);
    this._setBaseline(theirs);
    return conflicts;
  }

  _freeze(record: unknown): Plain {
    return takeIn(this, fieldsOfRoot(this, record), []) as Plain;
  }
}

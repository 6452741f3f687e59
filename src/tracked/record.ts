import { checkType, rejectArgument } from "../arguments.js";
import type { Member } from "../family/entry.js";
import { identities } from "../graph/index.js";
import { OURS, type Plain } from "../kinds.js";
import type { ReadonlySignal } from "../peer.js";
import { currentOwner } from "../scope/owner.js";
import type { Part, PartFacts, PartKind } from "../scope/part.js";
import { computed } from "../signals.js";
import { contentText } from "../structure.js";
import { differs, listChanges } from "./editing/differences.js";
import { Editor } from "./editing/editor.js";
import { FieldSignal } from "./editing/field.js";
import { snapshotAt, trackField } from "./editing/live.js";
import { toJsonPatch, toPatch } from "./editing/patches.js";
import type { Path, PathsIn } from "./path-types.js";
import { ignoredBelow, toKeyLists, toKeys, valueAt } from "./paths.js";
import { type Followed, Follower, Followers } from "./syncing/follow.js";
import { save } from "./syncing/save.js";
import { Syncing } from "./syncing/syncing.js";
import type {
  Change,
  Conflict,
  Issue,
  JsonPatchOperation,
  RecordStatus,
  SaveOptions,
  SaveRequest,
  Tracked,
  TrackedOptions,
} from "./types.js";

/** What a record tells its form. */
interface FormPart {
  _onReverted(): void;
  _close(): void;
}

/** A record as its user holds it. It joins the editing to the syncing, and to the form if it has one. */
export class TrackedRecord extends Editor implements Part, Member {
  readonly _syncing = new Syncing(this);
  readonly _followers = new Followers();
  _form: FormPart | undefined;
  /** The computeds behind its properties, and its field signals, each made on first use. */
  readonly _signals: Record<string, ReadonlySignal<unknown>> = {};

  // Vue puts no proxy around an object with a tag of its own.
  get [Symbol.toStringTag](): string {
    return "Tracked";
  }

  // signals-core's `createModel` wraps every method that it can reach, except in an object with this property.
  get brand(): undefined {
    return undefined;
  }

  get conflicts(): readonly Conflict[] {
    this._cells._track("conflicts");
    return this._syncing._conflicts._list;
  }

  get data(): Plain {
    return this._root._proxy;
  }

  get status(): RecordStatus {
    return this._derive("status", () => {
      this._cells._track("status");
      return this._removal ?? (this._isNew ? "new" : this.isDirty ? "dirty" : "clean");
    });
  }

  get isDirty(): boolean {
    return this._derive("isDirty", () => this._differsAt([]));
  }

  get original(): Plain {
    this._cells._track("original");
    return this._baseline;
  }

  get snapshot(): Plain {
    return snapshotAt(this._root, []) as Plain;
  }

  get changes(): readonly Change[] {
    return this._derive("changes", () => listChanges(this, this.original, this.snapshot));
  }

  get patch(): Plain {
    return this._derive("patch", () => toPatch(this.changes, this.snapshot));
  }

  get isSaving(): boolean {
    return this._derive("isSaving", () => {
      this._cells._track("status");
      return !this._syncing._saves._isEmpty();
    });
  }

  get issues(): readonly Issue[] {
    return this._derive("issues", () => {
      this._syncing._validation._readOrThrow();
      return this._syncing._validation._lastIssues;
    });
  }

  get isValid(): boolean {
    return this._derive("isValid", () => {
      const { _outcome: outcome } = this._syncing._validation._readOrThrow();
      return !!outcome?._ok && !outcome._value._issues.length;
    });
  }

  get isValidating(): boolean {
    return this._derive("isValidating", () => !this._syncing._validation._read()._outcome);
  }

  isFieldDirty(path: Path): boolean {
    const keys = toKeys(this.name, path);
    // The computed keeps the caller asleep through edits that leave the answer as it was.
    return this._computed("isFieldDirty", () => this._differsAt(keys)).value;
  }

  field(path: Path): ReadonlySignal<unknown> {
    const keys = toKeys(this.name, path);
    const key = contentText(keys);
    this._signals[key] ??= new FieldSignal(this, keys);
    return this._signals[key];
  }

  toJsonPatch(): JsonPatchOperation[] {
    return toJsonPatch(this.changes);
  }

  revert(paths?: readonly Path[]): void {
    const keyLists = toKeyLists(this.name, paths);
    if (keyLists && this._removal) this._refuse("partly reverted");
    this._refuseIfPurged("reverted");
    this._change(() => {
      // By the paths as they are before the revert, which may move rows.
      this._syncing._onReverted(keyLists);
      this._revert(keyLists);
      if (!keyLists) this._form?._onReverted();
    });
  }

  markClean(paths?: readonly Path[]): void {
    const keyLists = toKeyLists(this.name, paths);
    this._refuseIfPurged("marked clean");
    this._change(() => {
      this._setBaseline(this._presentAt(keyLists));
      this._syncing._conflicts._endUnder(keyLists, (entry) => !entry._isBetweenDrafts);
      if (!keyLists) this._syncing._unanswered = [];
      if (!keyLists) this._setLifeCycle(false, this._removal);
    });
  }

  markDeleted(): void {
    // While its first save is under way, the server may be about to have it.
    this._change(() => this._setLifeCycle(this._isNew, this._isNew && !this._syncing._sending ? "purged" : "deleted"));
  }

  markPurged(): void {
    this._change(() => this._setLifeCycle(this._isNew, "purged"));
  }

  save(send: (request: SaveRequest<Plain>) => unknown, options?: SaveOptions): Promise<Conflict[]> {
    return save(this._syncing, send, options);
  }

  rebase(record: object): Conflict[] {
    this._refuseIfPurged("rebased");
    return this._change(() => this._syncing._rebase(this._freeze(record)), false);
  }

  resolve(conflict: Conflict, side: "mine" | "theirs"): void {
    checkType(this.name, "conflict", conflict?.path, "object");
    if (side !== "mine" && side !== "theirs") rejectArgument(this.name, "side", side, '"mine" or "theirs"');
    const { _conflicts: conflicts } = this._syncing;
    const entry = conflicts._find(conflict);
    if (entry) this._change(() => conflicts._resolve(entry, side));
  }

  follow(source: Followed, select?: (value: unknown) => unknown): () => void {
    return this._followers._add(new Follower(this._syncing, source, select));
  }

  // As a store's part, and a family's member

  get [OURS](): true {
    return true;
  }

  get _kind(): PartKind {
    return "record";
  }

  /** It keeps its data. */
  _close(): void {
    this._followers._stopAll();
    this._syncing._close();
    this._form?._close();
  }

  _facts(): PartFacts {
    return { _readers: this._watchedFields };
  }

  /** Whether it has anything that the server lacks. */
  _hasUnsaved(): boolean {
    return (
      !this._syncing._saves._isEmpty() || (this._removal ? this._removal === "deleted" : this._isNew || this._differs())
    );
  }

  _isInUse(): boolean {
    const hasConflicts = this._removal !== "purged" && this._syncing._conflicts._entries.length > 0;
    return this._watchedFields > 0 || hasConflicts || this._hasUnsaved();
  }

  _onHeld(isHeld: boolean, isAskedFor?: boolean): void {
    this._followers._onHeld(isHeld, isAskedFor);
  }

  _formFrom(create: () => FormPart): FormPart {
    this._form ??= create();
    return this._form;
  }

  _differsAt(keys: readonly string[]): boolean {
    const value = trackField(this._root, keys);
    return differs(value, valueAt(this.original, keys), keys.reduce(ignoredBelow, this._ignored), this._equal);
  }

  _computed<T>(property: string, compute: () => T): ReadonlySignal<T> {
    const derived = computed(compute, { name: property });
    identities.set(derived, { _subject: this });
    return derived;
  }

  _derive<T>(property: string, compute: () => T): T {
    this._signals[property] ??= this._computed(property, compute);
    return this._signals[property].value as T;
  }
}

/**
 * A record that knows what changed. `initial` is copied, and becomes the baseline.
 *
 * @example
 * const form = tracked({ name: "Ann", address: { city: "Oslo" } });
 * form.data.address.city = "Rome";
 * await form.save(({ patch }) => api.update(patch));
 */
export function tracked<T extends object, const Paths extends readonly Path[] = readonly Path[], Output = T>(
  initial: T,
  options?: TrackedOptions<PathsIn<NoInfer<T>, Paths>, Output>,
): Tracked<T, NoInfer<Output>> {
  const record = new TrackedRecord(initial, options as TrackedOptions);
  currentOwner()?._adopt(record);
  return record as unknown as Tracked<T, Output>;
}

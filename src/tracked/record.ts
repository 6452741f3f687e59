import type { ReadonlySignal } from "@preact/signals-core";
import { computed, disguises, emit } from "../graph/index.js";
import { isPlain, type Plain } from "../kinds.js";
import type { AsyncFace } from "../load/face.js";
import { print } from "../structure.js";
import { differs, listChanges } from "./differences.js";
import { FieldSignal } from "./field.js";
import { follow } from "./follow.js";
import { snapshotAt, trackField } from "./live.js";
import { toJsonPatch, toPatch } from "./patches.js";
import type { Path, PathsIn } from "./path-types.js";
import { ignoredBelow, isUnder, toKeyLists, toKeys, valueAt } from "./paths.js";
import { graftAll } from "./rows/graft.js";
import { save } from "./save.js";
import { RecordState } from "./state.js";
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
import { validate } from "./validation.js";

class TrackedRecord extends RecordState {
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
    return this._conflicts._notes;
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
      return this._saves.length > 0;
    });
  }

  get issues(): readonly Issue[] {
    return this._derive("issues", () => validate(this.name, this._schema, this._schema && this.snapshot));
  }

  get isValid(): boolean {
    return this._derive("isValid", () => !this.issues.length);
  }

  isFieldDirty(path: Path): boolean {
    const keys = toKeys(this.name, path);
    // The computed keeps the caller asleep through edits that leave the answer as it was.
    return this._computed("isFieldDirty", () => this._differsAt(keys)).value;
  }

  field(path: Path): ReadonlySignal<unknown> {
    const keys = toKeys(this.name, path);
    const key = print(keys);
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
      const present = this._root._takeSnapshot();
      // Ignored fields are not changes, so they stay, unless the object that holds them goes.
      const staying = this._ignoredPaths.filter((path) =>
        [this._baseline, present].every((side) => isPlain(valueAt(side, path.slice(0, -1)))),
      );
      const baseline = graftAll(this._baseline, present, staying, this._idFields);
      const target = keyLists ? graftAll(present, baseline, keyLists, this._idFields, true) : baseline;
      if (this._removal || !this._equal(present, target)) emit(this, "reset");
      this._endConflicts((path) => isUnder(path, keyLists));
      this._become(target);
      if (!keyLists) this._form?._setAllTouched(false);
      this._setLife(this._isNew, undefined);
    });
  }

  markClean(paths?: readonly Path[]): void {
    const keyLists = toKeyLists(this.name, paths);
    this._refuseIfPurged("marked clean");
    this._change(() => {
      const present = this._root._takeSnapshot();
      this._setBaseline(keyLists ? graftAll(this._baseline, present, keyLists, this._idFields) : present);
      this._endConflicts((path) => isUnder(path, keyLists));
      if (!keyLists) this._setLife(false, this._removal);
    });
  }

  markDeleted(): void {
    // While its first save is under way, the server may be about to have it.
    this._change(() => this._setLife(this._isNew, this._isNew && !this._sending ? "purged" : "deleted"));
  }

  markPurged(): void {
    this._change(() => this._setLife(this._isNew, "purged"));
  }

  save(send: (request: SaveRequest<Plain>) => unknown, options?: SaveOptions): Promise<Conflict[]> {
    return save(this, send, options);
  }

  rebase(record: object): Conflict[] {
    this._refuseIfPurged("rebased");
    return this._change(() => this._rebase(this._freeze(record)));
  }

  follow(source: AsyncFace<unknown>, select?: (value: unknown) => unknown): () => void {
    return follow(this, source, select);
  }

  _differsAt(keys: readonly string[]): boolean {
    const value = trackField(this._root, keys);
    return differs(value, valueAt(this.original, keys), keys.reduce(ignoredBelow, this._ignored), this._equal);
  }

  _computed<T>(property: string, compute: () => T): ReadonlySignal<T> {
    const derived = computed(compute, { name: property });
    disguises.set(derived, { _subject: this });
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
export function tracked<T extends object, const Paths extends readonly Path[] = readonly Path[]>(
  initial: T,
  options?: TrackedOptions<PathsIn<NoInfer<T>, Paths>>,
): Tracked<T> {
  return new TrackedRecord(initial, options as TrackedOptions) as unknown as Tracked<T>;
}

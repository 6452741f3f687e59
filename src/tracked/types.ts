import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Detailed, Listenable } from "../listenable.js";
import type { AsyncLazy } from "../load/types.js";
import type { Signal } from "../peer.js";
import type { FieldAt, Path, PathIn, PathsIn } from "./path-types.js";

/** `"dirty"` means different from `original`, so undoing an edit makes a record clean again. */
export type RecordStatus = "new" | "clean" | "dirty" | "deleted" | "purged";

/** A field that differs. Array indexes in its path are numbers. */
export interface Change {
  readonly path: (string | number)[];
  readonly from: unknown;
  readonly to: unknown;
}

/** A field that was changed on both sides. `mine` is its present value. */
export interface Conflict {
  readonly path: (string | number)[];
  readonly base: unknown;
  readonly mine: unknown;
  readonly theirs: unknown;
  /** The row that it is about or in, so that a message can name it. */
  readonly row?: unknown;
}

/** Something that the schema rejects. */
export interface Issue {
  readonly path: (string | number)[];
  readonly message: string;
}

/** The changed top-level fields. One that was removed is `null`, so that it survives JSON. */
export type Patch<T> = {
  readonly [Key in keyof T]?: Exclude<T[Key], undefined> | (undefined extends T[Key] ? null : never);
};

/** An operation of RFC 6902. */
export type JsonPatchOperation =
  | { op: "add"; path: string; value: unknown }
  | { op: "replace"; path: string; value: unknown }
  | { op: "remove"; path: string };

/** What `save` hands to `send`. Later edits do not change it. */
export interface SaveRequest<T, Output = unknown> {
  readonly status: "new" | "dirty" | "deleted";
  readonly patch: Patch<T>;
  readonly changes: readonly Change[];
  readonly snapshot: Readonly<T>;
  /**
   * The schema's result for `snapshot`: trimmed, coerced and transformed. With no schema it is `snapshot`. It is
   * `undefined` for a delete, and with `only` while the rest is invalid.
   */
  readonly output: Output;
  readonly toJsonPatch: () => JsonPatchOperation[];
}

/** The options of `save`. */
export interface SaveOptions<Paths = readonly Path[]> {
  /** Saves these paths, and leaves the rest dirty. */
  only?: Paths;
  /** Takes what `send` returns as the server's record, and rebases on the fields that it has. */
  rebase?: boolean;
}

/** The options of `tracked`. */
export interface TrackedOptions<Paths = readonly Path[], Output = unknown> {
  name?: string;
  /** Whether the record has never been saved. */
  isNew?: boolean;
  /** Paths that are reactive and in the snapshot, but never count as changes. */
  ignore?: Paths;
  /** A Standard Schema, synchronous or not. The data stay as they were typed, and `send` gets its result as `output`. */
  schema?: StandardSchemaV1<unknown, Output>;
  /** The field that identifies an array's items, or several, of which an item's first counts. Rows then merge. */
  id?: string | readonly string[];
  /** Compares two class instances. Default: by identity. */
  equals?(a: unknown, b: unknown): boolean;
}

/** An assignment or array method that changed something. */
export type ChangedEvent<Source = Tracked<object>> = { type: "changed"; source: Source } & Change;

/** What happens to a record. `reset` is a revert; `dirty` and `clean` are raised when `isDirty` flips. */
export type TrackedEvent<Source = Tracked<object>> =
  | ChangedEvent<Source>
  | { type: "dirty"; source: Source }
  | { type: "clean"; source: Source }
  | { type: "reset"; source: Source }
  | { type: "saved"; source: Source }
  | { type: "deleted"; source: Source }
  | { type: "purged"; source: Source };

/** What `{ detailed: true }` adds: a save is sent, a save fails, or its family drops it. */
export type TrackedDetail<Source = Tracked<object>> =
  | { type: "saving"; source: Source }
  | { type: "saveFailed"; source: Source; error: unknown }
  | { type: "evicted"; source: Source };

/** A record that knows what changed. Every property is reactive, and so is `isFieldDirty`. */
export interface Tracked<T extends object, Output = unknown>
  extends Listenable<TrackedEvent<Tracked<T>>>,
    Detailed<TrackedDetail<Tracked<T>>> {
  readonly name: string;
  /** The deep reactive view, with one dependency for each field. Edit it like any object. */
  readonly data: T;
  readonly status: RecordStatus;
  readonly isDirty: boolean;
  /** A plain, frozen copy of the baseline. */
  readonly original: Readonly<T>;
  /** A plain, frozen copy of the present. */
  readonly snapshot: Readonly<T>;
  /** The deepest fields that differ. An array that changed length is one change. */
  readonly changes: readonly Change[];
  readonly patch: Patch<T>;
  /** True from the call of `save` until the queue is empty. */
  readonly isSaving: boolean;
  /** Those that still stand, with paths by today's indexes. One ends when it is resolved, reverted or saved. */
  readonly conflicts: readonly Conflict[];
  /** False also while an asynchronous schema has not answered. */
  readonly isValid: boolean;
  readonly isValidating: boolean;
  /** From the schema's last answer. */
  readonly issues: readonly Issue[];
  isFieldDirty<const P extends Path>(path: PathIn<T, P>): boolean;
  /** A writable signal of that part of the snapshot: the same signal each time. */
  field<const P extends Path>(path: PathIn<T, P>): Signal<FieldAt<T, P>>;
  toJsonPatch(): JsonPatchOperation[];
  /** Goes back to the baseline, at these paths or everywhere. A whole revert also undoes a delete. */
  revert<const Paths extends readonly Path[]>(paths?: PathsIn<T, Paths>): void;
  /** Moves the baseline to the present, at these paths or everywhere. A whole one makes a new record clean. */
  markClean<const Paths extends readonly Path[]>(paths?: PathsIn<T, Paths>): void;
  /** Marks it for deletion by the next save. A new record goes straight to purged. */
  markDeleted(): void;
  /** Marks it as gone, which is final. */
  markPurged(): void;
  /** Sends the changes when its turn comes, and resolves to the conflicts. Edits made meanwhile stay dirty. */
  save<const Paths extends readonly Path[]>(
    send: (request: SaveRequest<T, Output>) => unknown,
    options?: SaveOptions<PathsIn<T, Paths>>,
  ): Promise<Conflict[]>;
  /** Takes a new baseline: untouched fields follow it, and edits stay. Returns the conflicts. */
  rebase(record: T): Conflict[];
  /** Settles one conflict, and touches no other field or row. One that has ended is ignored. */
  resolve(conflict: Conflict, side: "mine" | "theirs"): void;
  /** Reads `source`, and rebases on each value that is not older than the last save. Returns a function that stops it. */
  follow<Value extends T | null | undefined>(source: AsyncLazy<Value>): () => void;
  follow<Value>(source: AsyncLazy<Value>, select: (value: Value) => T | null | undefined): () => void;
}

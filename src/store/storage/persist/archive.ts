// The entries under one `key`: their names, their envelope, and other versions of the app's data.
import { callbackError, report } from "../../../errors.js";
import { isFamily } from "../../../family/family.js";
import { isPlain, type Plain } from "../../../kinds.js";
import { type Outcome, success } from "../../../promises.js";
import { haveSameContent } from "../../../share.js";
import { fingerprint } from "../../../structure.js";
import { haveSameShape, keysOfAll } from "../../../tracked/editing/equality.js";
import { own, pathKey, valueAt } from "../../../tracked/paths.js";
import { withValueAt } from "../../../tracked/rows/original.js";
import type { SavedRecord } from "../../../tracked/syncing/saved.js";
import { type CallEntry, type Entry, encodeEntries, isEntry, type Loaded } from "../entries.js";
import type { StoreSelection } from "../selection.js";
import { decode, refuse } from "../text.js";
import type { Backend } from "./backend.js";
import type { Locks } from "./locks.js";
import { type Steps, together } from "./steps.js";
import type { Writer } from "./writer.js";

export type Version = number | string;

export interface ArchiveOptions {
  readonly key: string;
  readonly version: Version;
  readonly maxAge: number;
  migrate?(path: string, value: unknown, version: Version): unknown;
}

/** What each text holds. The field names are part of the format. */
export interface Stored<Content = Entry> {
  version: Version;
  savedAt: number;
  entry: Content;
  /** The drafts that this one has taken in, and that may still be stored. */
  sources?: string[];
}

const ALL_KEYS = "lazy-signals:";

/** Any failure may be for lack of room, but a first one that does not say so is not worth the cached loads. */
export const seemsFull = (error: unknown): boolean =>
  /quota|full|space/i.test(`${(error as Error)?.name} ${(error as Error)?.message}`);

export const isCachedLoad = (entry: Entry): entry is Extract<Entry, { loads: Loaded[] }> => "loads" in entry;

export class Archive {
  readonly _prefix: string;
  /** Why something that is stored lacks a part, by whatever that something is. */
  readonly _incomplete = new Map<object, unknown>();
  _hasFailedBefore = false;
  _isStopped = false;
  _isCleared = false;

  constructor(
    readonly _subject: string,
    readonly _options: ArchiveOptions,
    readonly _selection: StoreSelection,
    readonly _backend: Backend,
    readonly _writer: Writer,
    readonly _locks: Locks,
  ) {
    this._prefix = `${ALL_KEYS}${JSON.stringify(_options.key)}:`;
  }

  /** The name of a signal's or a load's entry. */
  _nameOf(path: string, args?: readonly unknown[]): string {
    const thing = this._selection._things.get(path);
    const key = args && isFamily(thing) ? fingerprint(thing._keyOf(args), this._subject, "key") : "";
    return `${this._prefix}${JSON.stringify(this._options.version)}:${path}${key}`;
  }

  _encode(entry: Entry | CallEntry, more?: Partial<Stored>): string {
    const stored = { version: this._options.version, savedAt: Date.now(), ...more, entry };
    // An older release can go on reading what has not changed.
    const isAsBefore = entry.kind === "signal" || entry.kind === "load" || (entry.kind === "paged" && !entry.window);
    return encodeEntries(this._subject, "lazy-signals/entry", isAsBefore ? 1 : 2, stored, [entry]);
  }

  /** Reports a text that is corrupt, and then gives undefined. */
  _decode<Content>(
    name: string,
    text: string,
    isContent: (entry: unknown) => entry is Content,
  ): Stored<Content> | undefined {
    try {
      const stored = decode(this._subject, "lazy-signals/entry", text) as Stored<Content>;
      const hasSources = stored?.sources === undefined || Array.isArray(stored.sources);
      if (isPlain(stored) && Number.isFinite(stored.savedAt) && hasSources && isContent(stored.entry)) return stored;
      return refuse(this._subject, `at ${name} whose entry is malformed`);
    } catch (error) {
      report(error);
      return undefined;
    }
  }

  _migrateValue(path: string, value: unknown, version: Version): unknown {
    try {
      return this._options.migrate?.(path, value, version);
    } catch (error) {
      throw callbackError(this._subject, "migrate", error);
    }
  }

  /** The entry in the app's present version, or undefined if it has none there. */
  _migrate({ entry, version }: Stored): Entry | undefined {
    if (version === this._options.version) return entry;
    if (!this._selection._things.has(entry.path)) return undefined;
    const convert = (value: unknown): Plain => this._migrateValue(entry.path, value, version) as Plain;
    const migrated =
      entry.kind === "record"
        ? { ...entry, ...migrateRecord(entry, convert) }
        : { ...entry, value: convert(entry.value) };
    return migrated.value !== undefined && isStoredEntry(migrated) ? migrated : undefined;
  }

  /** Writes a text. For one that `isPrecious`, cached loads make room. */
  *_set(name: string, text: string, isPrecious: boolean): Steps<Outcome<unknown>> {
    if (this._isCleared) return success(undefined);
    const set = (): Steps<Outcome<unknown>> => this._backend._ask((storage) => storage.set(name, text), true);
    let outcome = yield* set();
    if (!outcome._ok && isPrecious && (seemsFull(outcome._error) || this._hasFailedBefore)) {
      const all = (yield* this._backend._names(ALL_KEYS)) ?? [];
      const candidates = [
        ...all.filter((other) => other.startsWith(this._prefix)),
        ...all.filter((other) => !other.startsWith(this._prefix)),
      ];
      for (let count = 4; !outcome._ok && candidates.length; count *= 2) {
        const dropped = yield* together(candidates.splice(0, count).map((other) => this._dropIfCached(other)));
        if (dropped.includes(true)) outcome = yield* set();
      }
    }
    if (isPrecious) this._hasFailedBefore = !outcome._ok;
    if (outcome._ok) this._backend._onWorking();
    else this._backend._report(outcome._error);
    return outcome;
  }

  *_dropIfCached(name: string): Steps<boolean> {
    const text = /":(draft|call):/.test(name) ? undefined : yield* this._backend._read(name);
    try {
      if (!text || !isCachedLoad((decode(this._subject, "lazy-signals/entry", text) as Stored).entry)) return false;
    } catch {
      // Whatever cannot be read may be somebody's draft.
      return false;
    }
    return (yield* this._backend._delete(name))._ok;
  }

  /** Notes why something is not stored whole, and reports that once. With no error it is whole again. */
  _setIncomplete(thing: object, error?: unknown): void {
    if (!error === !this._incomplete.has(thing)) return;
    if (error) {
      this._incomplete.set(thing, error);
      report(error);
    } else this._incomplete.delete(thing);
    this._writer._onStatus();
  }
}

export const isStoredEntry = (entry: unknown): entry is Entry => isEntry(entry, 0);

/** A conflict's path means nothing in another version. So its other side is migrated as a whole record, and compared. */
function migrateRecord(record: SavedRecord, convert: (value: unknown) => Plain): Partial<SavedRecord> {
  const value = convert(record.value);
  const conflicts = (record.conflicts ?? []).flatMap((conflict) => {
    if (conflict.isRemovedRow || !value) return conflict;
    const [base, theirs] = [conflict.base, conflict.theirs].map((side) =>
      convert(withValueAt(record.value, conflict.path, side)),
    );
    return differingPaths(value, theirs).map((path) => ({
      ...conflict,
      path,
      base: valueAt(base, path),
      theirs: valueAt(theirs, path),
    }));
  });
  return {
    value,
    baseline: convert(record.baseline),
    initial: record.initial && convert(record.initial),
    unanswered: record.unanswered?.map(convert),
    conflicts,
  };
}

function differingPaths(a: unknown, b: unknown): (string | number)[][] {
  if (haveSameContent(a, b)) return [];
  if (!haveSameShape(a, b)) return [[]];
  return [...keysOfAll(a, b)].flatMap((key) =>
    differingPaths(own(a, key), own(b, key)).map((rest) => [pathKey(a, key), ...rest]),
  );
}

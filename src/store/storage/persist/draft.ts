import { LazyError } from "../../../errors.js";
import { untracked } from "../../../peer.js";
import { type Outcome, success } from "../../../promises.js";
import type { TrackedRecord } from "../../../tracked/record.js";
import { type SavedRecord, saveDraft } from "../../../tracked/syncing/saved.js";
import { storedChecks } from "../../stored.js";
import type { Entry } from "../entries.js";
import { withoutFields, withoutUnstorable } from "../selection.js";
import { type Archive, seemsFull } from "./archive.js";
import { type Release, randomName } from "./locks.js";
import { type Steps, together } from "./steps.js";
import type { Job } from "./writer.js";

/** A stored draft that this tab has taken in. */
export interface DraftSource {
  readonly _name: string;
  readonly _text: string;
  /** Names this very version of it. */
  readonly _stamp: string;
  /** Whether a tab without its lock could still be writing to it. */
  readonly _mayChange: boolean;
  readonly _release: Release;
}

/** Two versions can share a millisecond and a length, so it goes by a hash of the text (FNV-1a). */
export function stampOf(name: string, text: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return `${name} ${text.length} ${hash}`;
}

function ownSource(name: string, text: string): DraftSource {
  return { _name: name, _text: text, _stamp: stampOf(name, text), _mayChange: false, _release() {} };
}

/** One record's unsaved work in this tab. It has a name of its own, so no tab ever writes over another's. */
export class Draft implements Job {
  readonly _isPrecious = true;
  _name: string;
  /** What the writer knows it by. Its name may change. */
  readonly _firstName: string;
  /** What it last wrote, if its next write is to take a new name. */
  _lastWritten: DraftSource | undefined;
  _sources: DraftSource[] = [];
  /** Until it is edited here, its sources stand for it. Without locks their tabs may be open, and typing on. */
  _isOwn = false;
  /** Set once its family has deleted the record. */
  _isGone = false;
  /** Set while anything may be stored under its name. */
  _release: Release | undefined;

  constructor(
    readonly _archive: Archive,
    readonly _record: TrackedRecord,
    readonly _path: string,
    readonly _args: readonly unknown[] | undefined,
    /** The drafts that hold a lock. */
    readonly _holding: Set<Draft>,
  ) {
    this._name = this._firstName = this._newName();
    storedChecks.set(_record, () => this._isWritten());
  }

  _isWritten(): boolean {
    const { _isStopped: isStopped, _writer: writer, _incomplete: incomplete } = this._archive;
    return !isStopped && !writer._slots.has(this._firstName) && !incomplete.has(this);
  }

  _newName(): string {
    return `${this._archive._prefix}draft:${randomName()}:${this._path}`;
  }

  _isInStorage(): boolean {
    return !!this._release || this._sources.length > 0;
  }

  /** Undefined if there is nothing to keep. */
  _entry(): Entry | undefined {
    const { _archive: archive, _record: record, _path: path, _args: args } = this;
    const whole = this._isGone ? undefined : saveDraft(record);
    const saved = whole && withoutFields(whole, archive._selection._omittedFields.get(path));
    // A family makes a member only when it is asked for it, so a new one has to be stored even as it was made.
    const hasWork =
      saved &&
      (saved.isDeleted ||
        (saved.isNew && args) ||
        saved.conflicts?.length ||
        saved.unanswered?.length ||
        !record._equal(saved.value, saved.baseline, record._ignored));
    return hasWork ? { path, ...(args && { args }), kind: "record", ...saved } : undefined;
  }

  _encode(entry: Entry & SavedRecord, sources: readonly DraftSource[]): string {
    const archive = this._archive;
    const more = { sources: sources.map((source) => source._stamp) };
    try {
      const text = archive._encode(entry, more);
      archive._setIncomplete(this);
      return text;
    } catch (cause) {
      const { _saved: saved, _paths: paths } = withoutUnstorable(entry);
      if (!paths.length) throw cause;
      const where = `"${[this._path, ...(paths[0] ?? [])].join(".")}"`;
      const problem = `cannot store ${where}, and has stored the rest. Keep plain data there, or list it in omit.`;
      archive._setIncomplete(this, Object.assign(new LazyError("INVALID_DATA", archive._subject, problem), { cause }));
      return archive._encode({ ...entry, ...saved }, more);
    }
  }

  *_run(): Steps<Outcome<unknown>> {
    const archive = this._archive;
    const entry = untracked(() => this._entry());
    if (!entry) return yield* this._remove();
    if (!this._isOwn) return success(undefined);
    const last = this._lastWritten;
    const sources = last ? [...this._sources, last] : this._sources;
    let text: string;
    try {
      text = this._encode(entry as Entry & SavedRecord, sources);
    } catch (error) {
      archive._setIncomplete(this, error);
      return success(undefined);
    }
    const name = last ? this._newName() : this._name;
    this._lastWritten = undefined;
    this._release ??= archive._locks._hold(name);
    this._holding.add(this);
    // Until this write has worked, the entry to delete or write over is the last one.
    const outcome = yield* archive._set(name, text, true);
    if (!outcome._ok) {
      // A full storage may have room for one version only.
      if (!seemsFull(outcome._error)) this._lastWritten = last;
      return outcome;
    }
    const outdated = [...sources.filter((source) => source !== last), ...this._takeName(name, last)];
    // With no locks another tab may take this entry, and delete it once it has read that it is unchanged. If the storage
    // is slow, this tab could write in between. So each version gets a name of its own.
    if (!archive._locks._manager && archive._backend._isAsync) this._lastWritten = ownSource(name, text);
    return yield* this._deleteSources(outdated);
  }

  /** A write under `name` has landed, perhaps after a later one or a delete. Gives the entry that it replaces. */
  _takeName(name: string, last: DraftSource | undefined): DraftSource[] {
    const before = last?._name === this._name ? last : ownSource(this._name, "");
    const replaced = name === this._name ? [] : [before];
    this._sources = [...this._sources.filter((source) => source._name !== name), ...replaced];
    this._name = name;
    this._release ??= this._archive._locks._hold(name);
    this._holding.add(this);
    return replaced;
  }

  /** The sources go first. This entry is what says that they are outdated. */
  *_remove(): Steps<Outcome<unknown>> {
    this._archive._setIncomplete(this);
    const sourcesDeleted = yield* this._deleteSources(this._sources);
    // It may have been edited and written again meanwhile.
    if (!sourcesDeleted._ok || !this._release || untracked(() => this._entry())) return sourcesDeleted;
    const name = this._name;
    const outcome = yield* this._archive._backend._delete(name);
    // A write that hung may have landed under a new name meanwhile.
    if (outcome._ok && name === this._name && !untracked(() => this._entry())) this._letGo();
    return outcome;
  }

  *_deleteSources(sources: readonly DraftSource[]): Steps<Outcome<unknown>> {
    const outcomes = yield* together(sources.map((source) => this._deleteSource(source)));
    if (!this._isInStorage()) this._holding.delete(this);
    return outcomes.find((outcome) => !outcome._ok) ?? success(undefined);
  }

  *_deleteSource(source: DraftSource): Steps<Outcome<unknown>> {
    const backend = this._archive._backend;
    let outcome: Outcome<unknown> = source._mayChange
      ? yield* backend._ask((storage) => storage.get(source._name))
      : success(source._text);
    if (outcome._ok && outcome._value === source._text) outcome = yield* backend._delete(source._name);
    if (outcome._ok) {
      this._sources = this._sources.filter((other) => other !== source);
      source._release();
    }
    return outcome;
  }

  /** Releases its locks, so that the next page may take what is stored. */
  _letGo(): void {
    this._release?.();
    this._release = this._lastWritten = undefined;
    for (const source of this._sources) source._release();
    this._holding.delete(this);
  }
}

// The unsaved work in a store's records. A page takes over the drafts whose tabs are gone: it claims their locks, merges
// them into its records, stores the result under its own names, and only then deletes them.
import { report } from "../../../errors.js";
import { write } from "../../../graph/index.js";
import type { TrackedRecord } from "../../../tracked/record.js";
import { isRecord, restoreDraft } from "../../../tracked/syncing/saved.js";
import { findThing } from "../entries.js";
import { withFieldsOf } from "../selection.js";
import { type Archive, isStoredEntry, type Stored } from "./archive.js";
import type { RecordChange } from "./changes.js";
import { Draft, type DraftSource, stampOf } from "./draft.js";
import { awaited, type Steps, together } from "./steps.js";

interface Claimed {
  readonly _source: DraftSource;
  readonly _stored: Stored;
}

export class Drafts {
  readonly _ofRecord = new WeakMap<TrackedRecord, Draft>();
  readonly _holding = new Set<Draft>();
  /** The drafts whose record could not be made yet. */
  _postponed: Claimed[] = [];
  /** The stamps that some draft says it has taken in. A page went before it had deleted those. */
  readonly _takenIn = new Set<string>();
  _isRestoring = false;

  constructor(readonly _archive: Archive) {}

  _draftOf(record: TrackedRecord, path: string, args: readonly unknown[] | undefined): Draft {
    const draft = this._ofRecord.get(record) ?? new Draft(this._archive, record, path, args, this._holding);
    this._ofRecord.set(record, draft);
    return draft;
  }

  _onChange(record: TrackedRecord, path: string, args: readonly unknown[] | undefined, change: RecordChange): void {
    const hasWork =
      record._hasUnsaved() || record._syncing._conflicts._entries.length || record._syncing._unanswered.length;
    const known = this._ofRecord.get(record);
    if (!hasWork && !known) return;
    const draft = known ?? this._draftOf(record, path, args);
    if (draft._isGone) return;
    draft._isGone = change === "deleted";
    draft._isOwn ||=
      change === "edited" || (change === "updated" && !draft._sources.length && !!hasWork && !this._isRestoring);
    if (hasWork || draft._isInStorage()) this._archive._writer._schedule(draft._firstName, draft);
  }

  /** The path in a draft's name, or undefined for another kind of name. */
  _pathIn(name: string): string | undefined {
    return /^draft:\w+:(.*)$/s.exec(name.slice(this._archive._prefix.length))?.[1];
  }

  *_restore(names: string[]): Steps {
    const archive = this._archive;
    const own = new Set(Array.from(this._holding, (draft) => draft._name));
    const wasOwn = new Set(names.filter((name) => archive._locks._wasOwn(name)));
    const claimed = (yield* together(names.filter((name) => !own.has(name)).map((name) => this._claim(name)))).flat();
    // Where two drafts disagree, the first is what shows. That is this tab's own, or else the latest.
    const rank = ({ _source: source }: Claimed): number => (wasOwn.has(source._name) ? 0 : 1);
    claimed.sort((a, b) => rank(a) - rank(b) || b._stored.savedAt - a._stored.savedAt);
    this._takeAll(claimed, true);
  }

  *_claim(name: string): Steps<Claimed[]> {
    const archive = this._archive;
    const release = yield* awaited(archive._locks._claim(name));
    const text = release && (yield* archive._backend._read(name));
    const stored = text !== undefined && archive._decode(name, text, isStoredEntry);
    if (!release || !stored || stored.entry.kind !== "record") {
      release?.();
      return [];
    }
    const mayChange = !archive._locks._manager || this._pathIn(name) === undefined;
    const source = {
      _name: name,
      _text: text,
      _stamp: stampOf(name, text),
      _mayChange: mayChange,
      _release: release,
    };
    return [{ _source: source, _stored: stored }];
  }

  _takeAll(claimed: Claimed[], mayPostpone: boolean): void {
    const archive = this._archive;
    for (const { _stored: stored } of claimed) for (const stamp of stored.sources ?? []) this._takenIn.add(stamp);
    for (const each of claimed) {
      let isTaken = false;
      try {
        isTaken = !archive._isStopped && this._take(each);
      } catch (error) {
        // A family's `create` may need a cached load, and those are restored later.
        if (mayPostpone) {
          this._postponed.push(each);
          continue;
        }
        report(error);
      }
      if (!isTaken) each._source._release();
    }
  }

  _takePostponed(): void {
    this._takeAll(this._postponed.splice(0), false);
  }

  _take({ _source: source, _stored: stored }: Claimed): boolean {
    const archive = this._archive;
    const entry = archive._migrate(stored);
    if (entry?.kind !== "record") return false;
    // Effects run when this write ends, so what they change counts as an edit.
    return write(() => {
      this._isRestoring = true;
      try {
        const record = findThing(archive._selection._things, entry);
        if (!isRecord(record) || record._removal === "purged") return false;
        // Version 1 has no time for the baseline. It cannot be later than the entry.
        const saved = entry.conflicts ? entry : { ...entry, baselineTime: stored.savedAt };
        if (!this._takenIn.has(source._stamp))
          restoreDraft(record, withFieldsOf(record, saved, archive._selection._omittedFields.get(entry.path)));
        const draft = this._draftOf(record, entry.path, entry.args);
        draft._sources = [...draft._sources, source];
        draft._isOwn ||= !!archive._locks._manager;
        this._holding.add(draft);
        archive._writer._schedule(draft._firstName, draft);
        return true;
      } finally {
        this._isRestoring = false;
      }
    });
  }

  _letGo(): void {
    for (const draft of this._holding) draft._letGo();
    for (const { _source: source } of this._postponed.splice(0)) source._release();
  }
}

// Signals and cached loads. Each has one entry for all tabs, and the last write wins.
import { attempt, report } from "../../../errors.js";
import { type Source, versionOf, write } from "../../../graph/index.js";
import type { AsyncHandle } from "../../../load/handle.js";
import { isResource, type Resource, SEEDED } from "../../../load/resource.js";
import { type Signal, untracked } from "../../../peer.js";
import { type Outcome, success } from "../../../promises.js";
import { isClosed } from "../../closing.js";
import type { Thing } from "../../walk.js";
import { type Entry, findThing, toEntry } from "../entries.js";
import { type Archive, isCachedLoad, isStoredEntry } from "./archive.js";
import { type Steps, together } from "./steps.js";
import type { Job } from "./writer.js";

/** So many cached loads are read at a time, so that a write never waits behind thousands. */
const READS_AT_ONCE = 100;

/** A list is one entry. It is rewritten once it has had a change for every so many pages, so that scrolling stays linear. */
const PAGES_FOR_A_CHANGE = 4;

export class Values {
  _isRestoring = false;
  /** The long lists that have changed since they were written, and how often. */
  readonly _heldBack = new Map<string, { readonly _job: Job; readonly _changes: number }>();

  constructor(readonly _archive: Archive) {}

  _onChange(thing: Thing, path: string, args: readonly unknown[] | undefined): void {
    const archive = this._archive;
    const lazy = isResource(thing) ? (thing as AsyncHandle<unknown>) : undefined;
    // A seed is no news, and a restored value has to keep its age.
    if (this._isRestoring || lazy?._snapshot()?._readAt === SEEDED) return;
    const name = archive._nameOf(path, args);
    const job: Job = { _isPrecious: !lazy, _run: () => this._write(name, thing, path, args) };
    const changes = (this._heldBack.get(name)?._changes ?? 0) + 1;
    this._heldBack.delete(name);
    if (lazy && lazy._parts().length > changes * PAGES_FOR_A_CHANGE)
      this._heldBack.set(name, { _job: job, _changes: changes });
    else archive._writer._schedule(name, job);
    // Each keeps its list alive.
    if (this._heldBack.size > READS_AT_ONCE) this._scheduleHeldBack();
  }

  _scheduleHeldBack(): void {
    for (const [name, { _job: job }] of this._heldBack) this._archive._writer._schedule(name, job);
    this._heldBack.clear();
  }

  *_write(name: string, thing: Thing, path: string, args: readonly unknown[] | undefined): Steps<Outcome<unknown>> {
    const archive = this._archive;
    const entry = untracked(() => toEntry(thing, path, args));
    // Closing a store empties its lazies, and wipes nothing.
    if (!entry) return isClosed(thing) ? success(undefined) : yield* archive._backend._delete(name);
    let text: string;
    try {
      text = archive._encode(entry);
    } catch (error) {
      if (isResource(thing)) report(error);
      else archive._setIncomplete(thing, error);
      return success(undefined);
    }
    archive._setIncomplete(thing);
    return yield* archive._set(name, text, entry.kind === "signal");
  }

  /** Returns the names that turn out to be drafts, as version 1 of the format named them. */
  *_restore(names: string[]): Steps<string[]> {
    const archive = this._archive;
    const current = archive._nameOf("");
    const drafts: string[] = [];
    // Those of this version go first, and win over any that would be migrated.
    for (const isCurrent of [true, false]) {
      const group = names.filter((name) => name.startsWith(current) === isCurrent);
      while (group.length && !archive._isStopped) {
        yield* together(group.splice(0, READS_AT_ONCE).map((name) => this._restoreOne(name, drafts)));
      }
    }
    return drafts;
  }

  *_restoreOne(name: string, drafts: string[]): Steps {
    const archive = this._archive;
    const text = yield* archive._backend._read(name);
    const stored = text !== undefined && !archive._isStopped && archive._decode(name, text, isStoredEntry);
    if (!stored) return;
    if (stored.entry.kind === "record") return void drafts.push(name);
    const oldest = isCachedLoad(stored.entry)
      ? stored.entry.loads.reduce((most, { age }) => Math.max(most, age), 0)
      : -Infinity;
    const age = Math.max(Date.now() - stored.savedAt, 0) + oldest;
    if (age > archive._options.maxAge) {
      // A load of this page may have replaced it since it was read.
      if (!archive._writer._slots.has(name))
        archive._writer._writeNow(name, { _isPrecious: false, _run: () => archive._backend._delete(name) }, () => {});
      return;
    }
    attempt(() => {
      const entry = archive._migrate(stored);
      if (entry && this._put(entry, age) && entry !== stored.entry) this._move(name, entry, stored.savedAt);
    });
  }

  /** Puts an entry into its thing, unless the page has written or loaded that first. Returns whether it did. */
  _put(entry: Entry, age: number): boolean {
    // Effects run when this write ends, so what they change is stored.
    return write(() => {
      const thing = findThing(this._archive._selection._things, entry);
      this._isRestoring = true;
      try {
        if (!thing || entry.kind === "record") return false;
        if (entry.kind !== "signal") {
          const seed = {
            _kind: "seed",
            _value: entry.value,
            _readAt: SEEDED,
            _age: age,
            _detail: "restored",
            _window: entry.window,
          } as const;
          return (thing as Resource<unknown>)._put(seed);
        }
        if (versionOf(thing as Source)) return false;
        (thing as Signal).value = entry.value;
        return true;
      } finally {
        this._isRestoring = false;
      }
    });
  }

  /** Stores a migrated entry under its new name, and then deletes the old one. */
  _move(oldName: string, entry: Entry, savedAt: number): void {
    const archive = this._archive;
    const name = archive._nameOf(entry.path, entry.args);
    const isPrecious = entry.kind === "signal";
    function* run(): Steps<Outcome<unknown>> {
      const outcome = yield* archive._set(name, archive._encode(entry, { savedAt }), isPrecious);
      return outcome._ok ? yield* archive._backend._delete(oldName) : outcome;
    }
    if (!archive._writer._slots.has(name))
      archive._writer._writeNow(name, { _isPrecious: isPrecious, _run: run }, () => {});
  }
}

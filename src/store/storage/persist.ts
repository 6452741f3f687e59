import { checkOptions, rejectArgument } from "../../arguments.js";
import { attempt, callbackError, soon } from "../../errors.js";
import type { FamilyPart } from "../../family/family.js";
import { isPlainSignal, type Source, versionOf, write } from "../../graph/index.js";
import { isPlain } from "../../kinds.js";
import { isResource, SEEDED } from "../../load/resource.js";
import { untracked } from "../../peer.js";
import { fingerprint } from "../../structure.js";
import { type Duration, toMilliseconds } from "../../time/duration.js";
import { isRecord } from "../../tracked/saved.js";
import { untilClosed } from "../closing.js";
import { membersOf, type Thing } from "../walk.js";
import { Backend, type KeyValueStorage, toKeyValue, type WebStorage } from "./backend.js";
import { watchChanges } from "./changes.js";
import { type Entry, encodeEntries, findThing, isEntry, partition, toEntry } from "./entries.js";
import { restore } from "./restore.js";
import { decode, refuse } from "./text.js";

/** The options of {@link persist}. */
export interface PersistOptions {
  /** Sets this store's entries apart from others in the storage. It should name the user. */
  key: string;
  /** Default: IndexedDB. */
  storage?: KeyValueStorage | WebStorage;
  /** The version of your own data. Default: 1. */
  version?: number | string;
  /** Converts a value of another version. A record's baseline and its data each go through it. `undefined` leaves the entry. */
  migrate?(path: string, value: unknown, version: number | string): unknown;
  /** How long a loaded value is kept. Default: a week. */
  maxAge?: Duration;
  /** Paths that are not stored. */
  omit?: readonly string[];
}

/** What {@link persist} returns. None of its promises rejects. */
export interface Persistence {
  /** Resolves when what was stored is back in the store, or the storage has failed. */
  readonly ready: Promise<void>;
  /** Resolves when every change so far is written. */
  flush(): Promise<void>;
  /** Writes what is left, and stops. */
  stop(): void;
  /** Stops, and deletes all that is stored under this `key`. */
  clear(): Promise<void>;
}

interface Stored {
  version: number | string;
  savedAt: number;
  entry: Entry;
}

type Change = [thing: Thing, path: string, args: readonly unknown[] | undefined, isGone?: boolean];

/** Whether the page has given a thing something to store, before `persist` was called. */
const hasNews = (thing: Thing): unknown =>
  isRecord(thing)
    ? thing._hasUnsaved()
    : isResource(thing)
      ? thing._snapshot()
      : isPlainSignal(thing) && versionOf(thing as Source);

const OPTIONS = { key: "string", storage: "", version: "", migrate: "function", maxAge: "", omit: "" };

class Persister {
  readonly _changes = new Map<string, Change>();
  /** What this tab last wrote or restored, by name. It deletes nothing else, so another tab's draft stays. */
  readonly _own = new Map<string, string>();
  /** The last operation on each name. The next waits for it, since a storage may finish them in any order. */
  readonly _busy = new Map<string, Promise<unknown>>();
  readonly _prefix: string;
  _isStopped = false;
  _isRestoring = false;

  constructor(
    readonly _subject: string,
    readonly _things: Map<string, Thing>,
    readonly _backend: Backend,
    readonly _options: PersistOptions & { version: number | string; maxAge: number },
  ) {
    this._prefix = `lazy-signals:${JSON.stringify(_options.key)}:`;
  }

  _nameOf(path: string, args: readonly unknown[] | undefined): string {
    const key = args && (this._things.get(path) as FamilyPart | undefined)?._keyOf?.(args);
    return `${this._prefix}${JSON.stringify(this._options.version)}:${path}${key ? fingerprint(key, this._subject, "key") : ""}`;
  }

  _withNames(use: (names: string[]) => unknown): Promise<unknown> | undefined {
    return this._backend._ask(
      (storage) => storage.keys(),
      (keys) => use([...keys].filter((key): key is string => typeof key === "string" && key.startsWith(this._prefix))),
    );
  }

  // Writing

  _changed(...change: Change): void {
    if (this._isRestoring) return;
    if (!this._changes.size) soon(() => this._writeChanges());
    this._changes.set(this._nameOf(change[1], change[2]), change);
  }

  /** With `isUrgent`, the page is going away, and nothing can wait its turn. */
  _writeChanges(isUrgent?: boolean): void {
    for (const [name, change] of this._changes) {
      if (this._busy.has(name) && !isUrgent) continue;
      this._changes.delete(name);
      attempt(() => untracked(() => this._writeOne(name, change)));
    }
  }

  _writeOne(name: string, [thing, path, args, isGone]: Change): void {
    const record = isRecord(thing) && thing;
    // A seed is no news, and a restored value has to keep its age.
    if (isResource(thing) && thing._snapshot()?._readAt === SEEDED) return;
    const isKept = !isGone && (!record || record._differs() || record._removal);
    const entry = isKept && toEntry(thing, path, args);
    if (!entry) this._occupy(name, this._deleteOwn(name));
    else {
      const stored = {
        version: this._options.version,
        savedAt: Date.now(),
        entry: record ? { ...entry, initial: record._initial } : entry,
      };
      this._occupy(name, this._store(name, stored));
    }
  }

  _store(name: string, stored: Stored, onStored?: () => unknown): Promise<unknown> | undefined {
    const text = encodeEntries(this._subject, "lazy-signals/entry", stored, [stored.entry]);
    return this._backend._ask(
      (storage) => storage.set(name, text),
      () => {
        this._own.set(name, text);
        return onStored?.();
      },
    );
  }

  _deleteOwn(name: string): Promise<unknown> | undefined {
    const text = this._own.get(name);
    if (!this._own.delete(name)) return undefined;
    return this._backend._ask(
      (storage) => storage.get(name),
      (present) => present === text && this._backend._ask((storage) => storage.delete(name)),
    );
  }

  _occupy(name: string, operation: Promise<unknown> | undefined): void {
    if (!operation) return;
    const done: Promise<unknown> = Promise.all([this._busy.get(name), operation]).then(() => {
      if (this._busy.get(name) === done) this._busy.delete(name);
      if (this._changes.has(name)) this._writeChanges();
    });
    this._busy.set(name, done);
  }

  async _flush(): Promise<void> {
    // An event may be on its way.
    await undefined;
    for (this._writeChanges(); this._busy.size; ) await Promise.all(this._busy.values());
  }

  // Restoring

  _restoreAll(): Promise<unknown> | undefined {
    const current = this._nameOf("", undefined);
    const restoreEach = (names: string[]): Promise<unknown> | undefined => {
      const waiting = names.flatMap(
        (name) =>
          this._backend._ask(
            (storage) => storage.get(name),
            (text) =>
              void (typeof text === "string" && !this._isStopped && attempt(() => this._restoreOne(name, text))),
          ) ?? [],
      );
      return waiting[0] && Promise.all(waiting);
    };
    return this._withNames((names) => {
      // Those of this version go first, and win over any that would be migrated.
      const restoreOthers = () =>
        this._options.migrate && restoreEach(names.filter((name) => !name.startsWith(current)));
      const waiting = restoreEach(names.filter((name) => name.startsWith(current)));
      return waiting ? waiting.then(restoreOthers) : restoreOthers();
    });
  }

  _restoreOne(name: string, text: string): void {
    const stored = decode(this._subject, "lazy-signals/entry", text) as Stored;
    if (!isPlain(stored) || !Number.isFinite(stored.savedAt) || !isEntry(stored.entry, 0)) {
      refuse(this._subject, `at ${name} whose entry is malformed`);
    }
    const { version, maxAge } = this._options;
    const oldest =
      "loads" in stored.entry ? stored.entry.loads.reduce((most, { age }) => Math.max(most, age), 0) : -Infinity;
    const age = Math.max(Date.now() - stored.savedAt, 0) + oldest;
    if (age > maxAge) {
      this._own.set(name, text);
      this._occupy(name, this._deleteOwn(name));
      return;
    }
    const isOld = stored.version !== version;
    const entry = isOld ? this._things.has(stored.entry.path) && this._migrate(stored) : stored.entry;
    // Effects run when this write ends, so what they change is stored.
    const isRestored = write(() => {
      const thing = entry && findThing(this._things, entry);
      this._isRestoring = true;
      try {
        return thing && restore(thing, entry, age);
      } finally {
        this._isRestoring = false;
      }
    });
    if (!isRestored || !entry) return;
    this._own.set(name, text);
    const newName = this._nameOf(entry.path, entry.args);
    if (isOld)
      this._occupy(
        newName,
        this._store(newName, { ...stored, version, entry }, () => this._deleteOwn(name)),
      );
  }

  _migrate({ entry, version }: Stored): Entry | undefined {
    const convert = (value: unknown): unknown => {
      try {
        return this._options.migrate?.(entry.path, value, version);
      } catch (error) {
        throw callbackError(this._subject, "migrate", error);
      }
    };
    const sides =
      entry.kind === "record"
        ? { baseline: convert(entry.baseline), initial: entry.initial && convert(entry.initial) }
        : {};
    const migrated = { ...entry, ...sides, value: convert(entry.value) };
    return migrated.value !== undefined && isEntry(migrated, 0) ? migrated : undefined;
  }
}

/**
 * Restores a store's signals, loaded values and unsaved edits, and then stores each change. Loaded values come back
 * stale. It is no reader, so it loads nothing.
 *
 * @example
 * const { ready } = persist(store, { key: `user:${id}`, omit: ["token"] });
 */
export function persist(store: object, options: PersistOptions): Persistence {
  const subject = checkOptions("persist", options, OPTIONS);
  if (!options?.key) rejectArgument(subject, "key", options?.key, "a text that names the user, such as `user:7`");
  const { version = 1, maxAge = { weeks: 1 } } = options;
  if (typeof version !== "string" && !Number.isFinite(version))
    rejectArgument(subject, "version", version, "a number or a string");
  const [things] = partition(subject, store, options.omit);
  const backend = new Backend(subject, toKeyValue(subject, options.storage));
  const persister = new Persister(subject, things, backend, {
    ...options,
    version,
    maxAge: toMilliseconds(maxAge, subject, "maxAge"),
  });

  const stops = Array.from(things, ([path, thing]) => {
    for (const { _part: member, _args: args } of membersOf(thing))
      if (hasNews(member)) persister._changed(member, path, args);
    return watchChanges(thing, (member, args, isGone) => persister._changed(member, path, args, isGone));
  });
  const onHide = (): void => persister._writeChanges(true);
  const listenTo = (method: "addEventListener" | "removeEventListener"): void => {
    globalThis.document?.[method]("visibilitychange", onHide);
    globalThis.window?.[method]?.("pagehide", onHide);
  };
  listenTo("addEventListener");
  const stop = untilClosed([store, ...things.values()], () => {
    persister._isStopped = true;
    listenTo("removeEventListener");
    for (const stopWatching of stops) stopWatching();
    onHide();
  });
  const ready = Promise.resolve(persister._restoreAll()).then(() => {});

  return {
    ready,
    flush: () => persister._flush(),
    stop,
    async clear() {
      persister._changes.clear();
      stop();
      if (persister._busy.size) await persister._flush();
      await persister._withNames((names) =>
        Promise.all(names.map((name) => backend._ask((storage) => storage.delete(name)))),
      );
    },
  };
}

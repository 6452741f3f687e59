import { checkOptions, rejectArgument } from "../../../arguments.js";
import type { ReadonlySignal } from "../../../peer.js";
import { computed } from "../../../signals.js";
import type { Observable } from "../../../status/observers.js";
import { readStatus, statusChanged } from "../../../status/status.js";
import { type Duration, toMilliseconds } from "../../../time/duration.js";
import { untilClosed } from "../../closing.js";
import { select } from "../selection.js";
import { Archive } from "./archive.js";
import {
  type AnyStorage,
  type AsyncItemStorage,
  Backend,
  type KeyValueStorage,
  toKeyValue,
  type WebStorage,
} from "./backend.js";
import { IndexedDbStorage } from "./indexed-db.js";
import { Locks } from "./locks.js";
import { Persister } from "./persister.js";
import { runSteps, type Steps, together } from "./steps.js";
import { Writer } from "./writer.js";

/** The options of {@link persist}. */
export interface PersistOptions {
  /** Sets this store's entries apart from others in the storage. It should name the user. */
  key: string;
  /** Default: IndexedDB. */
  storage?: KeyValueStorage | WebStorage | AsyncItemStorage;
  /** The version of your own data. Default: 1. */
  version?: number | string;
  /**
   * Converts a value of another version: a signal's, a load's, each state of a draft, or a durable call's array of
   * arguments. `undefined` leaves the entry.
   */
  migrate?(path: string, value: unknown, version: number | string): unknown;
  /** How long a loaded value is kept. Default: a week. */
  maxAge?: Duration;
  /** Paths that are not stored. One may go on into a record, as `draft.password` does. */
  omit?: readonly string[];
}

/** What {@link persist} returns. None of its promises rejects. */
export interface Persistence {
  /** Resolves when what was stored is back in the store, or the storage has failed. */
  readonly ready: Promise<void>;
  /** Whether every change so far is written, cached loads and `omit` aside. */
  readonly isStored: ReadonlySignal<boolean>;
  /** Why a change could not be written, until it has been. */
  readonly error: ReadonlySignal<unknown>;
  /** Writes every change so far, those that have failed too. Resolves when each has been tried. */
  flush(): Promise<void>;
  /** Writes what is left, and stops. */
  stop(): void;
  /** Stops, and deletes all that any tab has stored under this `key`. */
  clear(): Promise<void>;
}

const OPTIONS = { key: "string", storage: "", version: "", migrate: "function", maxAge: "", omit: "" };

function openArchive(store: object, options: PersistOptions, storage: AnyStorage, onStatus: () => void): Archive {
  const subject = checkOptions("persist", options, OPTIONS);
  if (!options?.key) rejectArgument(subject, "key", options?.key, "a text that names the user, such as `user:7`");
  const { version = 1, maxAge = { weeks: 1 } } = options;
  if (typeof version !== "string" && !Number.isFinite(version))
    rejectArgument(subject, "version", version, "a number or a string");
  const locks = new Locks();
  return new Archive(
    subject,
    { ...options, version, maxAge: toMilliseconds(maxAge, subject, "maxAge") },
    select(subject, store, options.omit),
    new Backend(subject, toKeyValue(subject, storage)),
    new Writer(storage instanceof IndexedDbStorage && !!locks._manager, onStatus),
    locks,
  );
}

/**
 * Restores a store's signals, drafts, durable calls and loaded values, and then stores each change. Loaded values come
 * back stale. It is no reader, so it loads nothing.
 *
 * @example
 * const { ready, isStored } = persist(store, { key: `user:${id}`, omit: ["token"] });
 */
export function persist(store: object, options: PersistOptions): Persistence {
  const status: Observable = { name: "persist", _notice() {} };
  const database = options?.storage === undefined ? new IndexedDbStorage() : undefined;
  const archive = openArchive(store, options, database ?? (options.storage as AnyStorage), () => statusChanged(status));
  const { _writer: writer, _backend: backend, _incomplete: incomplete } = archive;
  const persister = new Persister(archive);
  let stopped: Promise<void> | undefined;

  persister._start();
  const stop = untilClosed([store, ...archive._selection._things.values()], () => {
    stopped = persister._stop();
    database?._release();
  });
  const readIsStored = (): boolean => !writer._unwritten.size && !incomplete.size;
  const readError = (): unknown => writer._firstFailure()?._error ?? incomplete.values().next().value;

  return {
    ready: backend._orStall(stopped ?? runSteps(persister._restore())),
    isStored: computed(() => readStatus(status, readIsStored), { name: "isStored" }),
    error: computed(() => readStatus(status, readError), { name: "error" }),
    flush: () => persister._flush(),
    stop,
    async clear() {
      archive._isCleared = true;
      writer._dropAll();
      stop();
      await stopped;
      function* deleteAll(): Steps {
        yield* together(((yield* backend._names(archive._prefix)) ?? []).map((name) => backend._delete(name)));
      }
      await backend._orStall(runSteps(deleteAll()));
    },
  };
}

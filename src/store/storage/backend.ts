import { rejectArgument } from "../../arguments.js";
import { LazyError, report } from "../../errors.js";
import { createStore, del, get, keys, set } from "./idb-keyval.vendor.js";

type Eventually<T> = T | PromiseLike<T>;

/** Where `persist` keeps its texts. Each method may be synchronous or not. */
export interface KeyValueStorage {
  keys(): Eventually<Iterable<unknown>>;
  get(key: string): Eventually<string | null | undefined>;
  set(key: string, text: string): unknown;
  delete(key: string): unknown;
}

/** `localStorage`, or anything like it. */
export interface WebStorage {
  readonly length: number;
  key(index: number): string | null;
  getItem(key: string): string | null;
  setItem(key: string, text: string): void;
  removeItem(key: string): void;
}

const PATIENCE_MS = 5000;

function indexedDb(): KeyValueStorage {
  let database: ReturnType<typeof createStore> | undefined;
  const open = (): ReturnType<typeof createStore> => {
    database ??= createStore("lazy-signals", "entries");
    return database;
  };
  return {
    keys: () => keys(open()),
    get: (key) => get(key, open()),
    set: (key, text) => set(key, text, open()),
    delete: (key) => del(key, open()),
  };
}

export function toKeyValue(subject: string, storage: KeyValueStorage | WebStorage = indexedDb()): KeyValueStorage {
  const web = storage as WebStorage;
  if (typeof web?.getItem === "function") {
    return {
      keys: () => Array.from({ length: web.length }, (_, index) => web.key(index)),
      get: (key) => web.getItem(key),
      set: (key, text) => web.setItem(key, text),
      delete: (key) => web.removeItem(key),
    };
  }
  const given = storage as KeyValueStorage;
  const isGood = [given?.keys, given?.get, given?.set, given?.delete].every((method) => typeof method === "function");
  return isGood ? given : rejectArgument(subject, "storage", storage, "localStorage, or { keys, get, set, delete }");
}

/** Asks a storage, which may throw, reject or hang. Then it reports that, once until the storage works again. */
export class Backend {
  _isFailing = false;

  constructor(
    readonly _subject: string,
    readonly _storage: KeyValueStorage,
  ) {}

  /** Calls `use` with the answer, at once if the storage is synchronous. It never throws and never rejects. */
  _ask<T>(
    question: (storage: KeyValueStorage) => Eventually<T>,
    use?: (answer: T) => unknown,
  ): Promise<unknown> | undefined {
    const succeed = (answer: T): Promise<unknown> | undefined => {
      this._isFailing = false;
      return use?.(answer) as Promise<unknown> | undefined;
    };
    const fail = (error: unknown): undefined => {
      if (!this._isFailing) report(error);
      this._isFailing = true;
    };
    try {
      const answer = question(this._storage);
      if (!(answer as PromiseLike<T> | undefined)?.then) return succeed(answer as T);
      let timer: ReturnType<typeof setTimeout>;
      const problem = `got no answer from its storage in ${PATIENCE_MS} ms, and goes on without. Check that storage.`;
      return new Promise<T>((resolve, reject) => {
        timer = setTimeout(() => reject(new LazyError("INVALID_STATE", this._subject, problem)), PATIENCE_MS);
        (answer as PromiseLike<T>).then(resolve, reject);
      })
        .finally(() => clearTimeout(timer))
        .then(succeed)
        .catch(fail);
    } catch (error) {
      return fail(error);
    }
  }
}

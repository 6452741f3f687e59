import { rejectArgument } from "../../../arguments.js";
import { LazyError, report } from "../../../errors.js";
import { untracked } from "../../../peer.js";
import { failure, type Outcome, success } from "../../../promises.js";
import { awaited, type Eventually, isThenable, type Steps } from "./steps.js";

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

/** React Native's `AsyncStorage`, or anything like it. */
export interface AsyncItemStorage {
  getAllKeys(): PromiseLike<readonly string[]>;
  getItem(key: string): PromiseLike<string | null>;
  setItem(key: string, text: string): unknown;
  removeItem(key: string): unknown;
}

export type AnyStorage = KeyValueStorage | WebStorage | AsyncItemStorage;

const hasMethods = (storage: unknown, ...names: string[]): boolean =>
  names.every((name) => typeof (storage as Record<string, unknown> | null)?.[name] === "function");

export function toKeyValue(subject: string, storage: AnyStorage): KeyValueStorage {
  const items = storage as WebStorage & AsyncItemStorage;
  if (
    hasMethods(storage, "getItem", "setItem", "removeItem") &&
    (hasMethods(storage, "getAllKeys") || hasMethods(storage, "key"))
  ) {
    return {
      keys: () => items.getAllKeys?.() ?? Array.from({ length: items.length }, (_, index) => items.key(index)),
      get: (key) => items.getItem(key),
      set: (key, text) => items.setItem(key, text),
      delete: (key) => items.removeItem(key),
    };
  }
  if (hasMethods(storage, "keys", "get", "set", "delete")) return storage as KeyValueStorage;
  return rejectArgument(subject, "storage", storage, "localStorage, AsyncStorage, or { keys, get, set, delete }");
}

const PATIENCE_MS = 5000;

/** Asks a storage, which may throw, reject or hang. It reports that once, until the storage works again. */
export class Backend {
  _isFailing = false;
  /** Set once it has answered with a promise. */
  _isAsync = false;
  _unanswered = 0;
  _hasAnswered = false;
  _timer: ReturnType<typeof setTimeout> | undefined;
  /** Told when the storage has given no answer for too long. Its answers still count if they come later. */
  readonly _onStall = new Set<(error: LazyError) => void>();

  constructor(
    readonly _subject: string,
    readonly _storage: KeyValueStorage,
  ) {}

  /** Never throws. With `isQuiet`, the caller decides whether a failure is worth a report. */
  *_ask<T>(question: (storage: KeyValueStorage) => Eventually<T>, isQuiet?: boolean): Steps<Outcome<T>> {
    try {
      const answer = untracked(() => question(this._storage));
      return success(yield* awaited(isThenable(answer) ? this._watch(answer) : answer));
    } catch (error) {
      if (!isQuiet) this._report(error);
      return failure(error);
    }
  }

  *_read(name: string): Steps<string | undefined> {
    const outcome = yield* this._ask((storage) => storage.get(name));
    return outcome._ok && typeof outcome._value === "string" ? outcome._value : undefined;
  }

  *_names(prefix: string): Steps<string[] | undefined> {
    const outcome = yield* this._ask((storage) => storage.keys());
    if (!outcome._ok) return undefined;
    return [...outcome._value].filter((key): key is string => typeof key === "string" && key.startsWith(prefix));
  }

  _delete(name: string): Steps<Outcome<unknown>> {
    return this._ask((storage) => storage.delete(name));
  }

  _report(error: unknown): void {
    if (!this._isFailing) report(error);
    this._isFailing = true;
  }

  _onWorking(): void {
    this._isFailing = false;
  }

  /** A long queue is no stall, as long as some answer comes. */
  _watch<T>(answer: PromiseLike<T>): Promise<T> {
    this._isAsync = true;
    this._unanswered++;
    this._timer ??= this._startTimer();
    return Promise.resolve(answer).finally(() => {
      this._hasAnswered = true;
      if (--this._unanswered) return;
      clearTimeout(this._timer);
      this._timer = undefined;
    });
  }

  _startTimer(): ReturnType<typeof setTimeout> {
    this._hasAnswered = false;
    return setTimeout(() => {
      this._timer = this._hasAnswered ? this._startTimer() : undefined;
      if (this._timer) return;
      const problem = `got no answer from its storage in ${PATIENCE_MS} ms, and goes on without. Check that storage.`;
      const error = new LazyError("INVALID_STATE", this._subject, problem);
      this._report(error);
      for (const tell of [...this._onStall]) tell(error);
    }, PATIENCE_MS);
  }

  /** Resolves when `work` is done, or the storage has stalled. */
  _orStall(work: Eventually<unknown>): Promise<void> {
    if (this._unanswered) this._timer ??= this._startTimer();
    return new Promise((resolve) => {
      const end = (): void => {
        this._onStall.delete(end);
        resolve();
      };
      this._onStall.add(end);
      Promise.resolve(work).catch(report).then(end);
    });
  }
}

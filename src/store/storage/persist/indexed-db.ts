import { soon } from "../../../errors.js";

const TABLE = "entries";

/** The default storage. It starts each transaction at once and commits it, or a page that is closing would lose it. */
export class IndexedDbStorage {
  _database: IDBDatabase | undefined;
  _opening: Promise<IDBDatabase> | undefined;
  _isReleased = false;

  keys(): Promise<IDBValidKey[]> {
    return this._transact("readonly", (table) => table.getAllKeys());
  }

  get(key: string): Promise<string | undefined> {
    return this._transact("readonly", (table) => table.get(key));
  }

  set(key: string, text: string): Promise<unknown> {
    return this._transact("readwrite", (table) => table.put(text, key));
  }

  delete(key: string): Promise<unknown> {
    return this._transact("readwrite", (table) => table.delete(key));
  }

  /** Closes the database when its transactions are done. A later request opens it for just that long. */
  _release(): void {
    this._isReleased = true;
    this._close();
  }

  _close(): void {
    this._database?.close();
    this._database = undefined;
  }

  _transact<T>(mode: IDBTransactionMode, ask: (table: IDBObjectStore) => IDBRequest<T>): Promise<T> {
    const start = (database: IDBDatabase): Promise<T> =>
      new Promise((resolve, reject) => {
        const transaction = database.transaction(TABLE, mode);
        const request = ask(transaction.objectStore(TABLE));
        transaction.oncomplete = () => resolve(request.result);
        transaction.onabort = () => reject(transaction.error ?? request.error);
        transaction.commit();
      });
    return this._database ? start(this._database) : this._open().then(start);
  }

  _open(): Promise<IDBDatabase> {
    this._opening ??= new Promise<IDBDatabase>((resolve, reject) => {
      const request = indexedDB.open("lazy-signals");
      request.onupgradeneeded = () => request.result.createObjectStore(TABLE);
      request.onerror = () => reject(request.error);
      request.onsuccess = () => resolve(request.result);
    });
    const opening = this._opening;
    const end = (database?: IDBDatabase): void => {
      if (this._opening !== opening) return;
      this._opening = undefined;
      this._database = database;
      if (!database) return;
      // Another tab is deleting the database, or the browser has closed it.
      database.onversionchange = database.onclose = () => this._close();
      // The requests that were waiting for it start first.
      if (this._isReleased) soon(() => this._close());
    };
    opening.then(end, () => end());
    return opening;
  }
}

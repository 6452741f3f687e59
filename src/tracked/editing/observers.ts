/** Hears the reads and changes of every record's live objects. `key` is a symbol for "its keys" and "all inside it". */
export interface LiveObserver {
  read(object: object, key: string | symbol): void;
  changed(object: object, key: string | symbol): void;
}

export const liveObservers: LiveObserver[] = [];

/**
 * From now on, tells `observer` when a field of a record's live object is read or changed. It is for the adapter of a
 * framework with reactivity of its own, whose components are handed live rows.
 *
 * @example
 * observeLiveObjects({ read: (row, key) => track(row, key), changed: (row, key) => trigger(row, key) });
 */
export function observeLiveObjects(observer: LiveObserver): void {
  if (!liveObservers.includes(observer)) liveObservers.push(observer);
}

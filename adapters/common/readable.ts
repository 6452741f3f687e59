// A signal, or a function that reads signals: the adapters take either wherever they take a value.
import { LazyError, type ReadonlySignal, signal, trackContents } from "lazy-signals";

export type Readable<T> = ReadonlySignal<T> | (() => T);

/** A signal from a second copy of signals-core is on another graph, so the view would never hear of its changes. */
export function refuseForeignSignal(subject: string, source: object): void {
  if (Object.prototype.isPrototypeOf.call(Object.getPrototypeOf(signal()), source)) return;
  const remedy = "Install only one copy of it, and load it and lazy-signals both by import or both by require.";
  throw new LazyError("INCOMPATIBLE_SIGNALS", subject, `got a signal from another copy of signals-core. ${remedy}`);
}

export function checkReadable(subject: string, source: Readable<unknown>): void {
  if (typeof source !== "function" && !source?.peek) {
    throw new LazyError("INVALID_ARGUMENT", subject, "got an invalid source. Pass a signal or a function.");
  }
  if (typeof source !== "function") refuseForeignSignal(subject, source);
}

export const readFrom = <T>(source: Readable<T>): T => (typeof source === "function" ? source() : source.value);

/** A value in a box, which is new whenever a view has to render again: a record's live object changes in place. */
export interface Box<T> {
  readonly value: T;
}

/** Returns a function that reads the source. It gives the same box for the same value, unless that is a live object. */
export function boxedReader<T>(source: Readable<T>): () => Box<T> {
  let box: Box<T> | undefined;
  return () => {
    const value = readFrom(source);
    // `data.rows.filter(isOpen)` is a plain array of live rows.
    const isLive = trackContents(value);
    const hasLiveRows = !isLive && Array.isArray(value) && value.filter(trackContents).length > 0;
    // React Compiler and Vue's `watch` go by identity, so a live array gets a new handle. Its rows stay themselves.
    if (isLive && Array.isArray(value)) box = { value: new Proxy(value, {}) };
    else if (isLive || hasLiveRows || !box || !Object.is(box.value, value)) box = { value };
    return box;
  };
}

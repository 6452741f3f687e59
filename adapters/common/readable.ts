// A signal, or a function that reads signals: the adapters take either wherever they take a value.
import { LazyError, type ReadonlySignal, trackContents } from "lazy-signals";

export type Readable<T> = ReadonlySignal<T> | (() => T);

export function checkReadable(subject: string, source: Readable<unknown>): void {
  if (typeof source !== "function" && !source?.peek) {
    throw new LazyError("INVALID_ARGUMENT", subject, "got an invalid source. Pass a signal or a function.");
  }
}

export const readFrom = <T>(source: Readable<T>): T => (typeof source === "function" ? source() : source.value);

/** A value in a box, which is new whenever a view has to render again: a record's live object changes in place. */
export type Box<T> = readonly [value: T];

/** Returns a function that reads the source. It gives the same box for the same value, unless that is a live object. */
export function boxedReader<T>(source: Readable<T>): () => Box<T> {
  let box: Box<T> | undefined;
  return () => {
    const value = readFrom(source);
    // `data.rows.filter(isOpen)` is a plain array of live rows.
    const isLive = trackContents(value) || (Array.isArray(value) && value.filter(trackContents).length > 0);
    if (isLive || !box || !Object.is(box[0], value)) box = [value];
    return box;
  };
}

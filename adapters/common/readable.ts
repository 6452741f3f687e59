// A signal, or a function that reads signals: the adapters take either wherever they take a value.
import { LazyError, type ReadonlySignal } from "lazy-signals";

type Readable<T> = ReadonlySignal<T> | (() => T);

export function checkReadable(subject: string, source: Readable<unknown>): void {
  if (typeof source !== "function" && !source?.peek) {
    throw new LazyError("INVALID_ARGUMENT", subject, "got an invalid source. Pass a signal or a function.");
  }
}

export const readFrom = <T>(source: Readable<T>): T => (typeof source === "function" ? source() : source.value);

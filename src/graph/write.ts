// A change that begins in this library: an invalidation, a `set`, an edit, an answer.
import { LazyError } from "../errors.js";
import { batch, moveGlobalVersion, untracked } from "./internals.js";

/** Whether a batch of ours is open. */
export let isWriting = false;

/** Set while jobs wait for the end of a write. A program that queues none does not ship their delivery. */
export const writeEnd: { _deliver: (() => void) | undefined } = { _deliver: undefined };

export const loopError = (subject: string): LazyError =>
  new LazyError("CYCLE", subject, "is in a loop: what it wakes invalidates it again. Remove that call or write.");

/** Handed over in a variable, since a closure for each write is measurably slower. */
let nextChange: (() => unknown) | undefined;

function applyChange(): unknown {
  const change = nextChange as () => unknown;
  const wasWriting = isWriting;
  nextChange = undefined;
  isWriting = true;
  try {
    return untracked(change);
  } finally {
    isWriting = wasWriting;
    writeEnd._deliver?.();
  }
}

/** Makes a change as one untracked batch, and delivers what it causes when the outermost batch ends. */
export function write<T>(change: () => T, subject?: string): T {
  try {
    moveGlobalVersion();
  } catch (error) {
    // signals-core refuses a write after 100 rounds of effects. Nothing has changed yet.
    throw subject ? loopError(subject) : error;
  }
  nextChange = change;
  return batch(applyChange) as T;
}

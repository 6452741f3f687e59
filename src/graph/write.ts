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

function open<T>(change: () => T): T {
  nextChange = change;
  return batch(applyChange) as T;
}

/** Makes a change as one untracked batch, and delivers what it causes when the outermost batch ends. */
export function write<T>(change: () => T): T {
  // signals-core refuses a write after 100 rounds of effects. This finds that out while nothing has changed yet.
  moveGlobalVersion();
  return open(change);
}

/** A write that a user asked of the object named `subject`, which is blamed if effects repeat it for ever. */
export function writeTo<T>(subject: string, change: () => T): T {
  try {
    moveGlobalVersion();
  } catch {
    throw loopError(subject);
  }
  return open(change);
}

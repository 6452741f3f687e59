// A change that begins in this library: an invalidation, a `set`, an edit, an answer.
import { LazyError } from "../errors.js";
import { batch, moveGlobalVersion, untracked } from "./internals.js";

let isWriting = false;

/** Whether a batch of ours is open. */
export const isWriteOpen = (): boolean => isWriting;

/** Set while jobs wait for the end of a write. A program that queues none does not ship their delivery. */
export const writeEnd: { _deliver: (() => void) | undefined } = { _deliver: undefined };

export const loopError = (subject: string): LazyError =>
  new LazyError("CYCLE", subject, "is in a loop: what it wakes invalidates it again. Remove that call or write.");

function apply<T>(change: () => T): T {
  const wasWriting = isWriting;
  isWriting = true;
  try {
    return untracked(change);
  } finally {
    isWriting = wasWriting;
    writeEnd._deliver?.();
  }
}

/** Makes a change as one untracked batch, and delivers what it causes when the outermost batch ends. */
export function write<T>(change: () => T): T {
  // signals-core refuses a write after 100 rounds of effects. This finds that out while nothing has changed yet.
  moveGlobalVersion();
  return batch(() => apply(change));
}

/** Handed over in a variable, since a closure for each invalidation is measurably slower. */
let nextChange: (() => void) | undefined;

function applyNext(): void {
  const change = nextChange as () => void;
  nextChange = undefined;
  apply(change);
}

/** A write that a user asked of the object named `subject`, which is blamed if effects repeat it for ever. */
export function writeTo(subject: string, change: () => void): void {
  try {
    moveGlobalVersion();
  } catch {
    throw loopError(subject);
  }
  nextChange = change;
  batch(applyNext);
}

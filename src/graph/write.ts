// A change that begins in this library: an invalidation, a `set`, an edit, an answer.

import { loopError } from "../errors.js";
import { batch, untracked } from "../peer.js";
import { moveGlobalVersion } from "./internals.js";

let isWriting = false;

/** Whether a batch of ours is open. */
export const isWriteOpen = (): boolean => isWriting;

/** Set while jobs are queued. A program that queues none then ships no queues. */
export let runQueuesAtEnd: (() => void) | undefined;

export function setRunQueuesAtEnd(run: typeof runQueuesAtEnd): void {
  runQueuesAtEnd = run;
}

/**
 * Makes a change as one untracked batch, and runs the jobs that it queues when the outermost batch ends. If effects
 * repeat the change for ever, the error blames the object named `subject`.
 */
export function write<T>(change: () => T, subject = "a write"): T {
  try {
    // signals-core refuses a write after 100 rounds of effects. This finds that out while nothing has changed yet.
    moveGlobalVersion();
  } catch {
    throw loopError(subject);
  }
  return batch(() => {
    const wasWriting = isWriting;
    isWriting = true;
    try {
      return untracked(change);
    } finally {
      isWriting = wasWriting;
      runQueuesAtEnd?.();
    }
  });
}

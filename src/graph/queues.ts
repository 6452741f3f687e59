// Work that has to wait until a change has reached every node. After a write, the jobs run as its batch ends. A read may
// be in the middle of a computed, where running an effect would look like a cycle, so its jobs wait for a microtask.

import { attempt, soon } from "../errors.js";
import { batch, untracked } from "../peer.js";
import { createBatchJob, moveGlobalVersion, type Source } from "./internals.js";
import { isWriteOpen, setRunQueuesAtEnd } from "./write.js";

/** The queues, in their order. One runs only when those before it are empty and no effect is waiting. */
export const enum Queue {
  /** Find out whether something that is under way is affected by the change. */
  verify,
  /** Start again what was stopped and is still wanted. */
  restart,
  /** Wake the effects that could not be woken during a read, and those that only watch a status. */
  wake,
  /** Unsubscribe. Coming after `restart` and `wake`, it never leaves a source unwatched between two readers. */
  release,
  /** Call listeners, which so see settled state. */
  notify,
}

/** The nodes that are being refreshed, outermost first. */
export const running: Source[] = [];

const queues: (() => unknown)[][] = [[], [], [], [], []];
let isMicrotaskQueued = false;
let isLastInBatch = false;

const hasJobs = (jobs: unknown[]): boolean => jobs.length > 0;

function runFirstQueue(): void {
  const index = queues.findIndex(hasJobs);
  const jobs = queues[index] ?? [];
  queues[index] = [];
  for (const job of jobs) attempt(job);
}

// The jobs go to the back of the batch again and again, until they are alone in it.
const queueInBatch = createBatchJob(() => {
  if (!queues.some(hasJobs)) setRunQueuesAtEnd(undefined);
  else if (!running.length) {
    const wasLast = isLastInBatch;
    runQueuesAfterBatch();
    if (wasLast && isLastInBatch) untracked(runFirstQueue);
  }
});

/** A batch must be open. */
export function runQueuesAfterBatch(): void {
  isLastInBatch = queueInBatch();
}

function runQueuesNow(): void {
  isMicrotaskQueued = false;
  batch(runQueuesAfterBatch);
}

/** Queues a job for the end of the current write, or else the next microtask. */
export function enqueue(queue: Queue, job: () => unknown): void {
  queues[queue]?.push(job);
  setRunQueuesAtEnd(runQueuesAfterBatch);
  if (!isMicrotaskQueued) soon(runQueuesNow);
  isMicrotaskQueued = true;
}

/** Whether an effect may be queued right now: a batch of ours is open, and no node is in the middle of a run. */
export const mayWakeEffects = (): boolean => isWriteOpen() && !running.length;

/** How many nodes are being refreshed, one inside the other. */
export const readDepth = (): number => running.length;

/** Makes unwatched computeds check again. Safe inside a refresh, where a throw would corrupt signals-core's batch. */
export function recheckUnwatched(): void {
  try {
    moveGlobalVersion();
  } catch {
    soon(moveGlobalVersion);
  }
}

// When others are told. A write tells them as its batch ends. A read may be in the middle of a computed,
// where running an effect would look like a cycle, so what a read causes waits for a microtask.

import { attempt, report } from "../errors.js";
import { batch, createBatchJob, moveGlobalVersion, type Source, untracked } from "./internals.js";
import { isWriteOpen, writeEnd } from "./write.js";

/** The lazies that are being refreshed, outermost first. */
export const running: Source[] = [];

type Job = (first: unknown, second: unknown) => void;

/** Each job takes three places: the function and its two arguments. That spares a closure for each event. */
let jobs: unknown[] = [];
let isMicrotaskQueued = false;
let isLastInBatch = false;

function runJobs(): void {
  const due = jobs;
  jobs = [];
  writeEnd._deliver = undefined;
  for (let index = 0; index < due.length; index += 3) {
    try {
      (due[index] as Job)(due[index + 1], due[index + 2]);
    } catch (error) {
      report(error);
    }
  }
}

// A listener must see what the effects have settled, so the jobs go to the back of the batch until they are alone in it.
const queueInBatch = createBatchJob(() => {
  if (!jobs.length || running.length) return;
  const wasLast = isLastInBatch;
  deliverAfterBatch();
  if (wasLast && isLastInBatch) untracked(runJobs);
});

/** Runs the waiting jobs when the batch ends. A batch must be open. */
export function deliverAfterBatch(): void {
  isLastInBatch = queueInBatch();
}

/** Calls `callback` after that many microtasks, and reports what it throws. */
export function soon(callback: () => void, microtasks = 1): void {
  Promise.resolve().then(() => (microtasks > 1 ? soon(callback, microtasks - 1) : attempt(callback)));
}

function deliverNow(): void {
  isMicrotaskQueued = false;
  batch(deliverAfterBatch);
}

/** Queues a job for the end of the current write, or else the next microtask. Jobs run in order. */
export function later<A, B>(job: (first: A, second: B) => void, first?: A, second?: B): void {
  jobs.push(job, first, second);
  writeEnd._deliver = deliverAfterBatch;
  if (!isMicrotaskQueued) soon(deliverNow);
  isMicrotaskQueued = true;
}

/** Whether an effect may be queued right now: a batch of ours is open, and no lazy is in the middle of a run. */
export const mayWakeEffects = (): boolean => isWriteOpen() && !running.length;

/** How many lazies are being refreshed, one inside the other. */
export const readDepth = (): number => running.length;

/** Makes unwatched computeds check again. Safe inside a refresh, where a throw would corrupt signals-core's batch. */
export function recheckUnwatched(): void {
  try {
    moveGlobalVersion();
  } catch {
    soon(moveGlobalVersion);
  }
}

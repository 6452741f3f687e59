// When others are told. A write tells them as its batch ends. A read may be in the middle of a computed,
// where running an effect would look like a cycle, so what a read causes waits for a microtask.

import { attempt } from "../errors.js";
import {
  batch,
  Core,
  createBatchJob,
  Edge,
  Flag,
  moveGlobalVersion,
  type Source,
  type Target,
  untracked,
} from "./internals.js";

/** The lazies that are being refreshed, outermost first. */
export const running: Source[] = [];

let jobs: (() => void)[] = [];
let isMicrotaskQueued = false;
let isLastInBatch = false;
let isWriting = false;

// Jobs wait until no effect is left, by going to the back of the batch until they are alone in it.
const queueInBatch = createBatchJob(() => {
  if (!jobs.length || running.length) return;
  const wasLast = isLastInBatch;
  deliverAfterBatch();
  if (wasLast && isLastInBatch) {
    const due = jobs;
    jobs = [];
    untracked(() => due.forEach(attempt));
  }
});

/** Runs the waiting jobs when the batch ends. A batch must be open. */
export function deliverAfterBatch(): void {
  isLastInBatch = queueInBatch();
}

/** Queues a job for the end of the current write, or else the next microtask. Jobs run in order. */
export function later(job: () => void): void {
  jobs.push(job);
  if (isMicrotaskQueued) return;
  isMicrotaskQueued = true;
  Promise.resolve().then(() => {
    isMicrotaskQueued = false;
    attempt(() => batch(deliverAfterBatch));
  });
}

/** Makes a change as one untracked batch, and delivers what it causes when the outermost batch ends. */
export function write<T>(change: () => T): T {
  // In a runaway loop of effects or listeners this throws, before anything has changed.
  moveGlobalVersion();
  return batch(() => {
    const wasWriting = isWriting;
    isWriting = true;
    try {
      return untracked(change);
    } finally {
      isWriting = wasWriting;
      if (jobs.length) deliverAfterBatch();
    }
  });
}

/** Makes unwatched computeds check again. Safe inside a refresh, where a throw would corrupt signals-core's batch. */
export function recheckUnwatched(): void {
  try {
    moveGlobalVersion();
  } catch {
    Promise.resolve().then(moveGlobalVersion);
  }
}

/**
 * Outdates everything downstream, so that reads are right at once. Unless `isBatchOpen`, the effects wake later.
 *
 * This may be a false alarm, so it does not use signals-core's own notification: that marks each node as told, and
 * one that then turned out current without being refreshed would pass no later change on.
 */
export function outdateTargets(source: Source, isBatchOpen?: boolean): void {
  const taps: Target[] = [];
  // A set visits what is added to it during the loop.
  const reached = new Set([source]);
  for (const node of reached) {
    for (let link = node[Core.targets]; link; link = link[Edge.nextTarget]) {
      const target = link[Edge.target] as Source & Target;
      if (target[Core.flags] === undefined) taps.push(target);
      else if (Core.targets in target) {
        target[Core.flags] |= Flag.outdated;
        reached.add(target);
      } else if (isBatchOpen) (target as Target)[Core.notify]();
    }
  }
  for (const tap of taps) tap[Core.notify](!isBatchOpen);
  if (!isBatchOpen) later(() => outdateTargets(source, true));
}

/** Tells everything downstream that `source` may have changed. */
export function announce(source: Source): void {
  recheckUnwatched();
  // A running lazy may be about to gain its first reader.
  if (source[Core.targets] || running.length) outdateTargets(source, isWriting && !running.length);
}

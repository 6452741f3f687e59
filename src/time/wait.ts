import { attempt } from "../errors.js";
import { write } from "../graph/index.js";
import { untracked } from "../peer.js";
import { inScope } from "../scope/owner.js";
import type { Clock } from "./clock.js";
import { ClockScheduler } from "./scheduler.js";
import { Deadline } from "./timed-signal.js";

/** Calls `callback` once `delay` has passed on the clock. Returns a function that cancels that. */
export function wait(clock: Clock | undefined, delay: number, callback: () => void): () => void {
  const deadline = new Deadline("wait", clock);
  const shared = deadline._scheduler._clock;
  // A host timer of its own: in workerd the shared one dies with the request that happened to make it.
  if (shared._schedule) deadline._scheduler = new ClockScheduler(shared);
  deadline._moveTo(deadline._scheduler._now() + delay);
  // The effect belongs to no store. Whoever waits decides what closing means for the wait.
  return inScope(undefined, () => untracked(() => deadline.subscribe((isDue) => isDue && callback())));
}

const realSetTimeout = globalThis.setTimeout;

let waitingForTurn: (() => void)[] = [];

/** As `nextTurn`, for clean-up: any number of callbacks share one timer, and run in one write. */
export function afterTurn(callback: () => void): void {
  if (waitingForTurn.push(callback) > 1) return;
  nextTurn(() => {
    const callbacks = waitingForTurn;
    waitingForTurn = [];
    // The last goes first, so that a chain is let go of from its end.
    attempt(() => write(() => callbacks.reverse().forEach(attempt)));
  });
}

/** Calls `callback` once the event loop has turned. Fake timers can bring that about too, but cannot hold it up. */
export function nextTurn(callback: () => void): void {
  let isDue = true;
  for (const schedule of new Set([setTimeout, realSetTimeout])) {
    schedule(() => {
      if (!isDue) return;
      isDue = false;
      callback();
    });
  }
}

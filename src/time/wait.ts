import { untracked } from "../graph/index.js";
import { Agenda } from "./agenda.js";
import { Deadline } from "./alarm.js";
import type { Clock } from "./clock.js";

/** Calls `callback` once `delay` has passed on the clock. Returns a function that cancels that. */
export function wait(clock: Clock | undefined, delay: number, callback: () => void): () => void {
  const deadline = new Deadline("wait", clock);
  const shared = deadline._agenda._clock;
  // A host timer of its own: in workerd the shared one dies with the request that happened to make it.
  if (shared._schedule) deadline._agenda = new Agenda(shared);
  deadline._moveTo(deadline._agenda._now() + delay);
  return untracked(() => deadline.subscribe((isDue) => isDue && callback()));
}

const realSetTimeout = globalThis.setTimeout;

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

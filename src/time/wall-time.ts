// A static build of Next.js replaces `Date.now` and `Math.random`, and refuses a page that calls them inside its render.
// An age or a retry's delay is no part of what a page shows, so those are read outside the request.
import { rootContext } from "../scope/context.js";
import { type SampledClock, systemClock } from "./clock.js";

export const outsideRequest = <T>(read: () => T): T => (rootContext ? rootContext.runInAsyncScope(read) : read());

export const wallTime = (): number => outsideRequest(() => Date.now());

let knownNow: unknown;

/** Makes the system clock read the time that way too. That is slower, so it waits until `Date.now` has been replaced. */
export function guardSystemClock(): void {
  if (knownNow === Date.now) return;
  knownNow = Date.now;
  // A bound function is native code too, but has no name.
  if (!/^function now\(\) \{\s*\[native code\]/.test(`${knownNow}`)) (systemClock as SampledClock)._now = wallTime;
}

import { type Clock, createClock, LazyError } from "lazy-signals";
import type { SchedulerLike } from "rxjs";

/**
 * A clock on an RxJS scheduler, so that marble tests drive timers.
 *
 * @example
 * const timer = LazyTimer.initialize(30, { clock: schedulerClock(testScheduler) });
 */
export function schedulerClock(scheduler: SchedulerLike): Clock {
  if (!scheduler?.schedule) {
    throw new LazyError("INVALID_ARGUMENT", "schedulerClock", "got an invalid scheduler. Pass an RxJS scheduler.");
  }
  return createClock({
    name: "schedulerClock",
    now: () => scheduler.now(),
    schedule(callback, delayMs) {
      const subscription = scheduler.schedule(callback, delayMs);
      return () => subscription.unsubscribe();
    },
  });
}

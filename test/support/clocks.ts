import { createClock } from "lazy-signals";

/** A clock on a host that the test controls: time can pass with its timers firing, or with none firing. */
export function createHostClock() {
  const timers = new Set();
  let now = 0;
  const clock = createClock({
    now: () => now,
    schedule(callback, delayMs) {
      const timer = { at: now + delayMs, callback };
      timers.add(timer);
      return () => timers.delete(timer);
    },
  });
  function advance(duration) {
    const end = now + duration;
    for (;;) {
      const [next] = [...timers].filter(({ at }) => at <= end).sort((a, b) => a.at - b.at);
      if (!next) break;
      timers.delete(next);
      now = Math.max(now, next.at);
      next.callback();
    }
    now = end;
  }
  function sleep(duration) {
    now += duration;
  }
  return { clock, timers, advance, sleep };
}

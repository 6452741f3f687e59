import { setTimeout as sleep } from "node:timers/promises";
import { computed, LazyTimer, lazy, lazyAsync, signal, systemClock } from "lazy-signals";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { eventsOf, watch } from "../support/observe.ts";

beforeEach(() => void vi.useFakeTimers({ toFake: ["Date", "setTimeout", "clearTimeout"] }));
afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

test("making and reading timers and ttl lazies arms no host timer", async () => {
  const timer = LazyTimer.initialize(10);
  const expiring = lazy(() => timer.value, { ttl: 20 });
  const loaded = lazyAsync(() => 1, { ttl: 20 });
  expect([timer.value, expiring.value, expiring.state, await loaded.get()]).toEqual([false, false, "fresh", 1]);
  expect(vi.getTimerCount()).toBe(0);
  vi.setSystemTime(Date.now() + 20);
  expect([timer.value, expiring.state, loaded.state, systemClock.value]).toEqual([true, "stale", "stale", Date.now()]);
});

test("any number of watched deadlines share one host timer, which goes with the last watcher", () => {
  const timers = [30, 10, 20].map((duration) => LazyTimer.initialize(duration));
  const watchers = timers.map((timer) => watch(() => timer.value));
  expect(vi.getTimerCount()).toBe(1);
  vi.advanceTimersByTime(20);
  expect([watchers, vi.getTimerCount()]).toEqual([[[false], [false, true], [false, true]], 1]);
  watchers[0].stop();
  expect(vi.getTimerCount()).toBe(0);
});

test("an unwatched plain computed turns true once the event loop has turned", () => {
  const timer = LazyTimer.initialize(10);
  const expiring = lazy(Date.now, { ttl: 20 });
  const both = computed(() => [timer.value, expiring.value]);
  const start = Date.now();
  expect(both.value).toEqual([false, start]);
  vi.advanceTimersByTime(10);
  expect(both.value).toEqual([true, start]);
  vi.advanceTimersByTime(10);
  expect(both.value).toEqual([true, start + 20]);
  vi.runAllTimers();
});

test.each([true, false])("so does one over a lazy over a timer, which reads it on its first run: %s", (atOnce) => {
  const timer = LazyTimer.initialize(10);
  const usesTimer = signal(atOnce);
  const between = lazy(() => usesTimer.value && timer.value);
  const plain = computed(() => between.value);
  plain.value;
  usesTimer.value = true;
  expect(plain.value).toBe(false);
  vi.advanceTimersByTime(10);
  expect(plain.value).toBe(true);
});

test.each([
  ["a timer", (timer) => timer],
  ["a lazy over a timer", (timer) => lazy(() => timer.value)],
])("so does one over %s, when it was last checked for the state of a lazy above it", (_, over) => {
  const timer = LazyTimer.initializeUnraised();
  const source = over(timer);
  const plain = computed(() => source.value);
  const above = lazy(() => plain.value);
  above.value;
  timer.reset(10);
  expect([above.state, plain.value]).toEqual(["fresh", false]);
  vi.advanceTimersByTime(10);
  expect(plain.value).toBe(true);
});

test("a deadline past 2^31 ms is neither early nor late", () => {
  const events = eventsOf(LazyTimer.initialize({ days: 60 }));
  vi.advanceTimersByTime(60 * 864e5 - 1);
  expect(events).toEqual([]);
  vi.advanceTimersByTime(1);
  expect(events).toEqual(["raised"]);
});

test("putting the system clock back delays a deadline that is still ahead", () => {
  const events = eventsOf(LazyTimer.initialize(10));
  vi.setSystemTime(Date.now() - 100);
  vi.advanceTimersByTime(109);
  expect(events).toEqual([]);
  vi.advanceTimersByTime(1);
  expect(events).toEqual(["raised"]);
});

test("a tab that becomes visible catches up at once", () => {
  vi.stubGlobal("document", new EventTarget());
  const events = eventsOf(LazyTimer.initialize(10));
  vi.setSystemTime(Date.now() + 10);
  document.dispatchEvent(new Event("visibilitychange"));
  expect(events).toEqual(["raised"]);
});

test("real timers take over when fake ones are removed under a watcher", async () => {
  const early = eventsOf(LazyTimer.initialize(5));
  vi.useRealTimers();
  const late = eventsOf(LazyTimer.initialize(20));
  await vi.waitFor(() => expect([early, late]).toEqual([["raised"], ["raised"]]));
});

test("the host timer keeps Node alive only while something is subscribed", async () => {
  vi.useRealTimers();
  await sleep(1);
  const countAlive = () => process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length;
  const before = countAlive();
  const timer = LazyTimer.initialize({ hours: 1 });
  computed(() => timer.value).value;
  expect(countAlive()).toBe(before);
  const seen = watch(() => timer.value);
  expect(countAlive()).toBe(before + 1);
  seen.stop();
  expect(countAlive()).toBe(before);
});

import { Signal } from "@preact/signals-core";
import { computed, createClock, LazyTimer, lazy, ManualClock, signal, ticker } from "lazy-signals";
import { describe, expect, test } from "vitest";
import { createHostClock } from "../support/clocks.ts";
import { createLog, eventsOf, expectLazyError, settle, watch } from "../support/observe.ts";
import { createRandom } from "../support/random.ts";

function onSignal(derive) {
  const now = signal(0);
  return { clock: derive(now), advance: (duration) => (now.value += duration) };
}
const CLOCKS = {
  "a manual clock": () => {
    const clock = new ManualClock();
    return { clock, advance: (duration) => clock.advance(duration) };
  },
  "a sampled clock": createHostClock,
  "a plain signal": () => onSignal((now) => now),
  "a computed": () => onSignal((now) => computed(() => now.value)),
};

describe.each(Object.entries(CLOCKS))("on %s", (_, createTime) => {
  test("a timer is raised from its deadline on, and reading does not consume that", () => {
    const { clock, advance } = createTime();
    const timer = LazyTimer.initialize({ seconds: 1, milliseconds: 500 }, { clock, name: "cooldown" });
    expect(timer).toBeInstanceOf(Signal);
    advance(1499);
    expect(timer).toMatchObject({ name: "cooldown", nextSignal: 1500, signalRaised: false });
    expect(timer.resetIfRaisedSignal(10)).toBe(false);
    advance(1);
    expect([timer.value, timer.signalRaised, timer.resetIfRaisedSignal(10)]).toEqual([true, true, true]);
    expect([timer.value, timer.nextSignal]).toEqual([false, 1510]);
  });

  test("readers and listeners are told as the deadline passes or moves, also after coming back", () => {
    const { clock, advance } = createTime();
    const timer = LazyTimer.initialize(10, { clock });
    watch(() => timer.value).stop();
    const seen = watch(() => timer.value);
    const deadlines = watch(() => timer.nextSignal);
    const events = eventsOf(timer);
    timer.reset(20);
    advance(19);
    expect(seen).toEqual([false]);
    advance(1);
    timer.resetUnraisable();
    advance(1e9);
    timer.reset(-1);
    expect(seen).toEqual([false, true, false, true]);
    expect(deadlines).toEqual([10, 20, Infinity, 1e9 + 19]);
    expect(events).toEqual(["reset", "raised", "reset", "reset", "raised"]);
  });

  test("a ticker is exact on a read, and ticks while watched", () => {
    const { clock, advance } = createTime();
    const seconds = ticker({ seconds: 1 }, { clock });
    advance(2500);
    expect(seconds.value).toBe(2000);
    const seen = watch(() => seconds.value);
    for (let step = 0; step < 4; step++) advance(400);
    expect(seen).toEqual([2000, 3000, 4000]);
  });
});

test("each way to make a timer sets its deadline", () => {
  const options = { clock: new ManualClock(100) };
  const timers = [
    ...[150, new Date(150), { epochMilliseconds: 150 }, 100].map((instant) => new LazyTimer(instant, options)),
    LazyTimer.initialize({ weeks: 1, days: 1, hours: 1, minutes: 1, months: 0, years: 0 }, options),
    LazyTimer.initializeRaised(options),
    LazyTimer.initializeUnraised(options),
  ];
  expect(timers.map((timer) => timer.nextSignal)).toEqual([150, 150, 150, 100, 694_860_100, 100, Infinity]);
  expect(timers.map((timer) => timer.value)).toEqual([false, false, false, true, false, true, false]);
  expect(timers[0]).toBeInstanceOf(LazyTimer);
});

test("a duration may keep its units in getters, as a Temporal.Duration does", () => {
  class Duration {}
  for (const [unit, count] of Object.entries({ years: 0, months: 0, minutes: 2, seconds: 0, nanoseconds: 0 })) {
    Object.defineProperty(Duration.prototype, unit, { get: () => count });
  }
  expect(LazyTimer.initialize(new Duration(), { clock: new ManualClock() }).nextSignal).toBe(120_000);
});

test("once seen raised, a timer stays so when the clock is put back", () => {
  const clock = new ManualClock();
  const timer = new LazyTimer(10, { clock });
  clock.value = 10;
  expect(timer.value).toBe(true);
  clock.value = 0;
  expect(timer.value).toBe(true);
  timer.nextSignal = new Date(10);
  expect(timer.value).toBe(false);
});

test("advance passes each deadline in order, with the clock at that deadline", () => {
  const random = createRandom(1);
  const clock = new ManualClock();
  const raisedAt = [];
  const timers = Array.from({ length: 300 }, () => new LazyTimer(1 + random.below(500), { clock }));
  const listeners = timers.map((timer) =>
    eventsOf(timer, ({ type }) => type === "raised" && raisedAt.push(clock.value)),
  );
  for (const timer of timers.slice(0, 100)) timer.nextSignal = 1 + random.below(500);
  for (const listener of listeners.slice(250)) listener.stop();
  clock.advance(1000);
  const deadlines = timers.slice(0, 250).map((timer) => timer.nextSignal);
  expect(raisedAt).toEqual(deadlines.sort((a, b) => a - b));
});

test("a tick wakes nothing that is not due", () => {
  const log = createLog();
  const clock = new ManualClock();
  for (const deadline of [10, 20]) {
    const timer = new LazyTimer(deadline, { clock });
    const above = lazy(log.named(deadline, () => timer.value));
    watch(() => above.value);
  }
  log.take();
  clock.advance(15);
  expect(log.take()).toEqual([10]);
});

test("a deadline that a read notices reaches watchers by the next microtask, once", async () => {
  const { clock, sleep, advance } = createHostClock();
  const timer = LazyTimer.initialize(10, { clock });
  const seen = watch(() => timer.value);
  const events = eventsOf(timer);
  sleep(10);
  expect(timer.value).toBe(true);
  await undefined;
  expect([seen, events]).toEqual([[false, true], ["raised"]]);
  advance(1);
  await settle();
  expect(events).toEqual(["raised"]);
});

test.each([
  [NaN],
  ["5s"],
  [null],
  [undefined],
  [{ months: 1 }],
  [{ years: 1 }],
  [{ second: 5 }],
  [{ seconds: "5" }],
  [new Date()],
  [[5]],
])("the duration %j is rejected, and changes nothing", (duration) => {
  const clock = new ManualClock();
  const timer = LazyTimer.initialize(5, { clock, name: "mine" });
  expectLazyError(() => timer.reset(duration), "INVALID_ARGUMENT", '"mine"', "duration");
  expectLazyError(() => timer.resetIfRaisedSignal(duration), "INVALID_ARGUMENT", "duration");
  expectLazyError(() => clock.advance(duration), "INVALID_ARGUMENT", "duration");
  expectLazyError(() => ticker(duration), "INVALID_ARGUMENT", "step");
  expect([timer.nextSignal, clock.value]).toEqual([5, 0]);
});

test.each([[NaN], ["2030-01-01"], [new Date(NaN)], [{}], [null]])("the instant %j is rejected", (instant) => {
  const timer = new LazyTimer(5);
  expectLazyError(() => new LazyTimer(instant), "INVALID_ARGUMENT", "instant");
  expectLazyError(() => (timer.nextSignal = instant), "INVALID_ARGUMENT", "instant");
  expect(timer.nextSignal).toBe(5);
});

test("a clock or ticker that could not work is rejected", () => {
  expectLazyError(() => createClock({ now: Date.now }), "INVALID_ARGUMENT", "schedule");
  expectLazyError(() => new ManualClock().advance(-1), "INVALID_ARGUMENT", "duration");
  expectLazyError(() => ticker(0), "INVALID_ARGUMENT", "step");
});

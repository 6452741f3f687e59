import { createModel } from "@preact/signals-core";
import {
  batch,
  computed,
  dependenciesOf,
  inspect,
  LazyTimer,
  lazy,
  lazyAsync,
  listen,
  ManualClock,
  signal,
  tracked,
} from "lazy-signals";
import { expect, onTestFinished, test, vi } from "vitest";
import { createLog, eventsOf, expectLazyError, settle, watch } from "../support/observe.ts";

test("a lazy raises its events in order, and invalidated only as it turns stale", async () => {
  const source = signal(1);
  const subject = lazy(() => 10n / BigInt(source.value));
  const events = eventsOf(subject, ({ type, reason, error }) =>
    [type, reason?.kind, error?.name].filter(Boolean).join(" "),
  );
  subject.value;
  source.value = 0;
  subject.invalidate();
  expect(() => subject.value).toThrow(RangeError);
  subject.set(1n);
  subject.invalidate();
  subject.reset();
  await settle();
  expect(events).toEqual([
    "computed",
    "invalidated dependency",
    "failed RangeError",
    "set",
    "invalidated manual",
    "reset",
  ]);
});

test("invalidated is raised even if a reader refreshes it at once", () => {
  const source = signal(0);
  const subject = lazy(() => source.value);
  watch(() => subject.value);
  const events = eventsOf(subject);
  source.value = 1;
  source.value = 2;
  expect(events).toEqual(["invalidated", "computed", "invalidated", "computed"]);
});

test("a listener hears nothing from before it began, or after it stopped", () => {
  const source = signal(0);
  const subject = lazy(() => source.value);
  subject.value;
  source.value = 1;
  const events = eventsOf(subject);
  batch(() => {
    subject.reset();
    events.stop();
  });
  expect(events).toEqual([]);
});

test("a false alarm does not block the next real one", () => {
  const timer = LazyTimer.initializeUnraised({ clock: new ManualClock() });
  const source = signal(0);
  const middle = lazy(() => [timer.value, source.value]);
  const top = lazy(() => [middle.value, timer.value]);
  top.value;
  const events = eventsOf(top);
  timer.reset(100);
  source.value = 1;
  expect(events).toEqual(["invalidated"]);
});

test("a lazy that is set hears of an invalidation upstream later in the same batch", () => {
  const base = lazy(() => 1);
  const double = lazy(() => base.value * 2);
  double.value;
  const events = eventsOf(double);
  base.set(2);
  batch(() => {
    double.set(4);
    base.invalidate();
  });
  expect(events).toEqual(["invalidated", "set", "invalidated"]);
});

test("a factory that writes a source before reading it is fresh, and its next change is heard", () => {
  const source = signal(0);
  const clamped = lazy(() => {
    source.value = Math.min(source.peek(), 10);
    return source.value;
  });
  clamped.value;
  const reasons = eventsOf(clamped, ({ reason }) => reason?.kind);
  source.value = 50;
  expect([clamped.value, clamped.state]).toEqual([10, "fresh"]);
  source.value = 5;
  expect(reasons).toEqual(["dependency", undefined, "dependency"]);
});

test("a listener outlives the model in whose factory it began", () => {
  const subject = lazy(() => 1);
  let events;
  const Model = createModel(() => {
    events = eventsOf(subject);
    return {};
  });
  new Model()[Symbol.dispose]();
  subject.set(2);
  expect(events).toEqual(["set"]);
});

test("without reportError, a listener's error goes to console.error", () => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  const subject = lazy(() => 1);
  listen(subject, () => JSON.parse("{"));
  subject.set(2);
  expect(logged).toHaveBeenCalledExactlyOnceWith(expect.any(SyntaxError));
});

test("inspect hears every kind of object, and subscribes to nothing", async () => {
  const log = createLog();
  const source = signal(0, { watched: () => log.add("watched") });
  const stop = inspect((event) => log.add(`${event.source.name} ${event.type}`));
  const total = lazy(() => source.value, { name: "total" });
  total.value;
  source.value = 1;
  total.value;
  LazyTimer.initializeUnraised({ name: "timer" }).reset(0);
  tracked({ a: 1 }, { name: "form" }).data.a = 2;
  await settle();
  stop();
  total.reset();
  expect(log.take()).toEqual([
    ...["total computed", "total invalidated", "total computed"],
    ...["timer reset", "timer raised", "form changed", "form dirty"],
  ]);
});

test("listen and inspect reject what they cannot use", () => {
  expectLazyError(() => listen(signal(1), () => {}), "INVALID_ARGUMENT", "source");
  expectLazyError(() => listen(lazy(Date.now), "callback"), "INVALID_ARGUMENT", "listener");
  expectLazyError(() => inspect(), "INVALID_ARGUMENT", "listener");
});

test("dependenciesOf lists what the last run read, and runs nothing", () => {
  const log = createLog();
  const source = signal(0, { name: "source" });
  const double = computed(
    log.named("double", () => source.value * 2),
    { name: "double" },
  );
  const user = lazyAsync(() => 1, { name: "user" });
  const form = tracked({ a: 1 }, { name: "form" });
  const top = lazy(() => [double.value, user.get(), user.state, form.data.a, form.isDirty], { tags: ["a"], ttl: 50 });
  expect(dependenciesOf(top)).toEqual([]);
  top.value;
  source.value = 1;
  expect(dependenciesOf(top).map(({ name }) => name)).toEqual(["double", "user", "form"]);
  expect(dependenciesOf(double)[0]).toBe(source);
  expect(log.take()).toEqual(["double"]);
  expectLazyError(() => dependenciesOf({}), "INVALID_ARGUMENT", "node");
});

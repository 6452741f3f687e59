import { inspect as format } from "node:util";
import { batch, computed, effect, invalidateTags, LazyTimer, lazy, listen, signal } from "lazy-signals";
import { describe, expect, test } from "vitest";
import { createHostClock } from "../support/clocks.ts";
import { captureReports, createLog, eventsOf, expectLazyError, settle, WAYS, watch } from "../support/observe.ts";

describe.each(WAYS)("$way", ({ follow, via }) => {
  /** source → parity → report, read once. */
  function setUp(options?) {
    const log = createLog();
    const source = signal(1, { name: "source" });
    const parity = lazy(log.named("parity", () => source.value % 2));
    const input = via(parity);
    const report = lazy(
      log.named("report", () => `parity ${input.value}`),
      { name: "report", ...options },
    );
    follow(report);
    expect(log.take()).toEqual([]);
    expect(report.value).toBe("parity 1");
    expect(log.take()).toEqual(["report", "parity"]);
    return { log, source, parity, report };
  }

  test("law 1: only a read runs a factory", async () => {
    const { clock, advance } = createHostClock();
    const { log, source, parity, report } = setUp({ tags: ["law 1"], ttl: 10, clock });
    source.value = 2;
    parity.invalidate();
    report.invalidate();
    invalidateTags("law 1");
    advance(20);
    listen(report, () => {})();
    format(report);
    await settle();
    expect(report).toMatchObject({ state: "stale", cached: "parity 1", isValueCreated: true, isOverridden: false });
    expect(report.staleReason.source).toBe(source);
    expect(log.take()).toEqual([]);
  });

  test.each(["peek", "toJSON", "toString", "valueOf"])("law 1: %s is a read", (method) => {
    const { source, report } = setUp();
    source.value = 2;
    expect(report[method]()).toBe("parity 0");
  });

  test("law 2: a read is current, and runs only the factories whose inputs differ, once", () => {
    const { log, source, report } = setUp();
    source.value = 2;
    expect([report.value, report.value]).toEqual(["parity 0", "parity 0"]);
    expect(log.take()).toEqual(["parity", "report"]);
    source.value = 4;
    expect(report.state).toBe("stale");
    expect(report.value).toBe("parity 0");
    expect(report.state).toBe("fresh");
    expect(log.take()).toEqual(["parity"]);
  });

  test.each(["itself", "its tag", "its input", "a write"])(
    "law 3: invalidating by %s during the run stands",
    (route) => {
      const source = signal(0);
      const upstream = lazy(() => ({ count: source.value }));
      const input = via(upstream);
      let runs = 0;
      const subject = lazy(
        () => {
          input.value;
          if (++runs > 1) return runs;
          if (route === "itself") subject.invalidate();
          else if (route === "its tag") invalidateTags("law 3");
          else if (route === "its input") upstream.invalidate();
          else source.value = 1;
          return runs;
        },
        { tags: ["law 3"] },
      );
      follow(subject);
      expect([subject.value, subject.state, subject.value, subject.state]).toEqual([1, "stale", 2, "fresh"]);
    },
  );

  test("law 4: time is exact on a read, though no host timer fired", () => {
    const { clock, sleep } = createHostClock();
    const timer = via(LazyTimer.initialize(10, { clock }));
    let runs = 0;
    const expiring = via(lazy(() => ++runs, { ttl: 20, clock }));
    const both = lazy(() => [timer.value, expiring.value]);
    follow(both);
    expect(both.value).toEqual([false, 1]);
    sleep(9);
    expect(both.state).toBe("fresh");
    sleep(1);
    expect(both.value).toEqual([true, 1]);
    sleep(10);
    expect(both.state).toBe("stale");
    expect(both.value).toEqual([true, 2]);
  });

  test("law 5: a write is delivered when the outermost batch ends, and a read by the next microtask", async () => {
    const { source, report } = setUp();
    await settle();
    const events = eventsOf(report, (event) => `${event.type} at ${source.peek()}`);
    batch(() => {
      batch(() => {
        source.value = 2;
      });
      source.value = 4;
      expect(events).toEqual([]);
    });
    expect(events).toEqual(["invalidated at 4"]);
    computed(() => {
      report.value;
      expect(events).toHaveLength(1);
    }).value;
    await undefined;
    expect(events).toEqual(["invalidated at 4", "computed at 4"]);
  });

  test("law 5: a listener that throws stops no other, and is reported", () => {
    const reports = captureReports();
    const { source, report } = setUp();
    const failure = new Error("listener");
    const stop = listen(report, () => {
      throw failure;
    });
    const events = eventsOf(report);
    source.value = 2;
    stop();
    expect([events, reports, report.value]).toEqual([["invalidated"], [failure], "parity 0"]);
  });

  test("law 7: misuse gets a LazyError with the name, and changes nothing", () => {
    const { clock } = createHostClock();
    const { log, report } = setUp({ clock, ttl: (value) => (value === "bad" ? "soon" : 10) });
    expectLazyError(() => report.set("bad"), "INVALID_ARGUMENT", '"report"', "ttl");
    expect([report.state, report.value, log.take()]).toEqual(["fresh", "parity 1", []]);
  });

  test("a subscribed reader keeps it current, and it sleeps again when the reader leaves", () => {
    const { log, source, report } = setUp();
    for (const [value, shown] of [
      [2, "parity 0"],
      [3, "parity 1"],
    ]) {
      const seen = watch(() => report.value);
      log.take();
      source.value = value;
      expect([seen.at(-1), log.take()]).toEqual([shown, ["parity", "report"]]);
      seen.stop();
      source.value = value + 2;
      expect([report.state, log.take()]).toEqual(["stale", []]);
    }
  });
});

test("law 5: a read inside a computed does not run an effect in the middle of it", async () => {
  const inner = lazy(() => 1);
  const outer = computed(() => inner.value + 1);
  const seen = watch(() => (inner.state === "fresh" ? outer.value : "waiting"));
  expect(outer.value).toBe(2);
  await settle();
  expect(seen).toEqual(["waiting", 2]);
});

test.each(["before", "after"])("a state watcher made %s a reader sees no stale flicker", async (order) => {
  const source = signal(0);
  const double = lazy(() => source.value * 2, { tags: ["flicker"] });
  double.value;
  const read = () => effect(() => void double.value);
  const early = order === "after" && read();
  const states = watch(() => double.state);
  const stop = early || read();
  source.value = 1;
  double.invalidate();
  invalidateTags("flicker");
  await settle();
  stop();
  expect(states).toEqual(["fresh"]);
});

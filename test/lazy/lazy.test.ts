import { Signal } from "@preact/signals-core";
import { computed, invalidateTags, LazyTimer, lazy, ManualClock, signal } from "lazy-signals";
import { describe, expect, test } from "vitest";
import {
  captureReports,
  createLog,
  eventsOf,
  expectLazyError,
  settle,
  thrownBy,
  WAYS,
  watch,
} from "../support/observe.ts";

function counter(options?) {
  let runs = 0;
  return lazy(() => ++runs, options);
}

test.each([[undefined], [null], [0], [NaN], [() => {}]])("it is a signal that caches %s", (value) => {
  const log = createLog();
  const subject = lazy(log.named("run", () => value));
  expect(subject).toBeInstanceOf(Signal);
  expect(subject).toMatchObject({ name: "lazy", state: "empty", isValueCreated: false });
  const seen = watch(() => subject.value);
  expect([subject.value, subject.isValueCreated, log.take()]).toEqual([value, true, ["run"]]);
  subject.invalidate();
  expect([seen, log.take()]).toEqual([[value], ["run"]]);
});

describe.each(WAYS)("staleReason, $way", ({ follow, via }) => {
  test.each([undefined, { tags: ["origin"] }])("still names it after a lazy in between was read (%#)", (options) => {
    const source = signal(0);
    let runs = 0;
    const middle = lazy(() => source.value + ++runs, options);
    const top = lazy(() => middle.value);
    const origins = [() => source.value++, () => middle.invalidate()].map((change) => {
      top.value;
      change();
      middle.value;
      return top.staleReason.source;
    });
    expect(origins.map((origin) => [source, middle].indexOf(origin))).toEqual([0, 1]);
  });

  test("names where the change began, and keeps the first cause", () => {
    const clock = new ManualClock();
    const source = signal(0);
    const timer = LazyTimer.initialize(5, { clock });
    const upstream = counter({ tags: ["upstream"] });
    const inputs = [source, timer, upstream].map(via);
    const subject = lazy(() => inputs.map((input) => input.value), { tags: ["own"], ttl: 10, clock });
    follow(subject);
    const causes = [
      [() => source.value++, { kind: "dependency", source }],
      [() => clock.advance(5), { kind: "dependency", source: timer }],
      [() => invalidateTags("upstream"), { kind: "dependency", source: upstream }],
      [() => subject.invalidate("why"), { kind: "manual", detail: "why" }],
      [() => invalidateTags("other", "own"), { kind: "tag", tag: "own" }],
      [() => clock.advance(10), { kind: "expired" }],
    ];
    for (const [cause, expected] of causes) {
      subject.value;
      expect(subject.staleReason).toBeUndefined();
      cause();
      subject.invalidate("second cause");
      const reason = subject.staleReason;
      expect(Object.keys(reason)).toEqual(Object.keys(expected));
      for (const key of Object.keys(expected)) expect(reason[key]).toBe(expected[key]);
      expect(subject.staleReason).toBe(reason);
    }
  });
});

describe("invalidate, reset, set and override", () => {
  test("invalidating an empty lazy does nothing", () => {
    const subject = counter();
    const events = eventsOf(subject);
    subject.invalidate();
    expect([subject.state, events]).toEqual(["empty", []]);
  });

  test("reset drops the value, and a subscribed reader gets a new one", () => {
    const subject = counter();
    subject.value;
    subject.reset();
    expect(subject).toMatchObject({ state: "empty", cached: undefined, isValueCreated: false });
    const seen = watch(() => subject.value);
    subject.reset();
    expect(seen).toEqual([2, 3]);
  });

  test("a set value is fresh until the next invalidation of any kind", () => {
    const clock = new ManualClock();
    const source = signal(0);
    const subject = lazy(() => `made ${source.value}`, { tags: ["set"], ttl: 10, clock });
    subject.value = "first";
    source.value++;
    expect(subject.value).toBe("first");
    for (const cause of [
      () => invalidateTags("set"),
      () => source.value++,
      () => clock.advance(10),
      () => subject.invalidate(),
    ]) {
      subject.set("mine");
      expect([subject.state, subject.value]).toEqual(["fresh", "mine"]);
      cause();
      expect(subject.value).toBe(`made ${source.value}`);
    }
  });

  describe.each(WAYS)("$way", ({ follow, via }) => {
    test.each(["a write", "an invalidation"])("set runs nothing upstream, and %s after it still counts", (route) => {
      const log = createLog();
      const source = signal(0);
      const upstream = lazy(log.named("upstream", () => source.value));
      const input = via(upstream);
      const subject = lazy(log.named("subject", () => input.value));
      follow(subject);
      subject.value;
      log.take();
      source.value = 1;
      subject.set(50);
      expect([subject.value, log.take()]).toEqual([50, []]);
      expect([upstream.value, subject.state, subject.value]).toEqual([1, "fresh", 50]);
      if (route === "a write") source.value = 2;
      else upstream.invalidate();
      expect([subject.state, subject.value]).toEqual(["stale", source.value]);
    });
  });

  test("an override holds until reset, whatever is invalidated or set", () => {
    const source = signal(1);
    const subject = lazy(() => source.value, { tags: ["override"] });
    const seen = watch(() => [subject.value, subject.isOverridden]);
    subject.override(9);
    source.value = 2;
    subject.invalidate();
    invalidateTags("override");
    subject.set(5);
    expect(subject.state).toBe("fresh");
    subject.reset();
    expect(seen).toEqual([
      [1, false],
      [9, true],
      [2, false],
    ]);
  });

  test("a factory may not set its own lazy", () => {
    const subject = lazy(() => subject.set(1), { name: "selfish" });
    expectLazyError(() => subject.value, "INVALID_STATE", "selfish");
  });

  test("a reset during the run answers that read, and then empties it", async () => {
    const subject = lazy(() => {
      subject.reset();
      return 1;
    });
    expect(subject.value).toBe(1);
    await settle();
    expect(subject.state).toBe("empty");
  });

  test("changing a lazy inside an effect tracks nothing", () => {
    const source = signal(0);
    const subject = lazy(() => source.value, { equals: (a, b) => source.value >= 0 && a === b });
    subject.value;
    const runs = watch(() => [subject.invalidate(), subject.set(3), subject.reset()]);
    source.value++;
    subject.set(4);
    expect(runs).toHaveLength(1);
  });
});

describe("equals and dispose", () => {
  test("an equal result keeps the old value, wakes nobody, and is itself disposed", () => {
    const disposed = [];
    let made = 0;
    const subject = lazy(() => ({ serial: ++made }), {
      equals: () => true,
      dispose: ({ serial }) => disposed.push(serial),
    });
    const seen = watch(() => subject.value.serial);
    subject.invalidate();
    expect([seen, disposed]).toEqual([[1], [2]]);
  });

  test("each value that the factory made is disposed once, and no other", () => {
    const disposed = [];
    const subject = counter({ dispose: (value) => disposed.push(value) });
    subject.value;
    subject.invalidate();
    expect(disposed).toEqual([]);
    subject.value;
    subject.set(50);
    subject.reset();
    subject.value;
    subject.override(60);
    subject.reset();
    subject.value;
    subject.reset();
    expect(disposed).toEqual([1, 2, 3, 4]);
  });

  test("a dispose that throws is reported, and the new value stands", () => {
    const reports = captureReports();
    const subject = counter({ dispose: () => JSON.parse("{") });
    subject.value;
    subject.invalidate();
    expect([subject.value, reports.length]).toEqual([2, 1]);
  });
});

describe("errors", () => {
  function flaky(options?) {
    let runs = 0;
    return lazy(() => {
      if (++runs < 3) throw new Error(`failure ${runs}`);
      return runs;
    }, options);
  }
  const messageOf = (subject) => thrownBy(() => subject.value).message;

  test("an error is rethrown until the next invalidation", () => {
    const subject = flaky();
    expect([messageOf(subject), messageOf(subject), subject.state]).toEqual(["failure 1", "failure 1", "failed"]);
    subject.invalidate();
    expect([subject.state, messageOf(subject)]).toEqual(["stale", "failure 2"]);
  });

  test("with cacheErrors false each read tries again, and a reader that failed sees the recovery", async () => {
    const subject = flaky({ cacheErrors: false });
    const seen = watch(() => {
      try {
        return subject.value;
      } catch (error) {
        return error.message;
      }
    });
    expect([messageOf(subject), subject.value]).toEqual(["failure 2", 3]);
    await settle();
    expect(seen).toEqual(["failure 1", 3]);
  });

  test("a cycle throws its path, and passes when its cause does", () => {
    const isCircular = signal(true);
    const a = lazy(() => (isCircular.value ? b.value : 1), { name: "a" });
    const b = lazy(() => a.value + 1, { name: "b" });
    expectLazyError(() => a.value, "CYCLE", "a → b → a");
    isCircular.value = false;
    expect([a.value, b.value]).toEqual([1, 2]);
  });

  test.each([
    ["factory", 5, {}],
    ["ttl", Date.now, { ttl: NaN }],
    ["ttl", Date.now, { ttl: { second: 5 } }],
    ["clock", Date.now, { clock: Date.now }],
    ["tags", Date.now, { tags: "rows" }],
    ["tags", Date.now, { tags: [1] }],
    ["equals", Date.now, { equals: true }],
    ["dispose", Date.now, { dispose: 1 }],
    ["cacheErrors", Date.now, { cacheErrors: "no" }],
    ["staleTime", Date.now, { staleTime: 5 }],
  ])("a bad %s is rejected by name", (argument, factory, options) => {
    expectLazyError(() => lazy(factory, { name: "mine", ...options }), "INVALID_ARGUMENT", '"mine"', argument);
  });

  test("one bad tag stops the whole call", () => {
    const subject = counter({ tags: ["good"] });
    subject.value;
    expectLazyError(() => invalidateTags("good", 5), "INVALID_ARGUMENT", "tag");
    expect(subject.state).toBe("fresh");
  });
});

describe("ttl", () => {
  test("it counts from when the value arrived, and a subscribed reader reruns at each expiry", () => {
    const clock = new ManualClock();
    const subject = lazy(() => clock.peek(), { ttl: { seconds: 1 }, clock });
    clock.advance(500);
    const seen = watch(() => subject.value);
    clock.advance(3200);
    expect(seen).toEqual([500, 1500, 2500, 3500]);
  });

  test.each([
    ["a duration", (count) => count * 10],
    ["a Date", (count) => new Date(count * 10)],
  ])("a function of the value may give %s", (_, ttl) => {
    const clock = new ManualClock();
    const subject = counter({ ttl, clock });
    subject.value;
    clock.advance(9);
    expect(subject.state).toBe("fresh");
    clock.advance(1);
    expect(subject.state).toBe("stale");
  });

  test("a value that arrives expired answers its read, is stale for the next, and starts no loop", async () => {
    const subject = counter({ ttl: 0 });
    expect([subject.value, subject.state, subject.value]).toEqual([1, "stale", 2]);
    const above = lazy(() => subject.value);
    expect([above.value, above.value]).toEqual([3, 4]);
    const plain = computed(() => subject.value);
    expect(plain.value).toBe(5);
    await new Promise((resolve) => setTimeout(resolve, 5));
    expect(plain.value).toBe(6);
    const seen = watch(() => subject.value);
    const states = watch(() => subject.state);
    await settle();
    expect([seen, states]).toEqual([[7], ["stale"]]);
    expect(subject.value).toBe(8);
    await settle();
    expect(seen).toEqual([7, 8]);
  });

  test("a factory that reads its own state does not depend on it", () => {
    let runs = 0;
    const subject = lazy(() => [subject.state, ++runs][1]);
    const seen = watch(() => subject.value);
    subject.invalidate();
    expect([seen, subject.state]).toEqual([[1, 2], "fresh"]);
  });
});

describe("deep graphs", () => {
  const chains = WAYS.filter(({ way }) => way.endsWith("directly")).flatMap((way) =>
    [{ tags: ["deep"] }, undefined].map((options) => ({ ...way, options })),
  );
  test.each(chains)("a chain 1,000 deep works, $way, with options $options", ({ follow, options }) => {
    const source = signal(0);
    let top = source;
    for (let depth = 0; depth < 1000; depth++) {
      const below = top;
      top = lazy(() => below.value + 1, options);
    }
    expect(top.value).toBe(1000);
    follow(top);
    source.value = 1;
    expect(top.staleReason.source).toBe(source);
    expect(top.value).toBe(1001);
  });

  // Anything that visits each path would take 2^200 steps, and never return.
  test.each([lazy, computed])("asking for state is linear in 200 stacked diamonds (%#)", (derive) => {
    const source = signal(1);
    const bottom = lazy(() => source.value);
    let top = bottom;
    for (let depth = 0; depth < 200; depth++) {
      const below = top;
      const sides = [derive(() => below.value), derive(() => below.value)];
      top = derive(() => Math.max(sides[0].value, sides[1].value));
    }
    const subject = lazy(() => top.value);
    subject.value;
    signal(0).value++;
    expect(subject.state).toBe("fresh");
    const events = eventsOf(subject);
    bottom.set(1);
    expect(subject.state).toBe("fresh");
    source.value = 2;
    expect([subject.state, events]).toEqual(["stale", ["invalidated"]]);
  });
});

test("an unwatched computed that first read a lazy from its cache follows an invalidation", () => {
  let runs = 0;
  const count = lazy(() => ++runs);
  const shown = computed(() => count.value);
  expect([count.value, shown.value]).toEqual([1, 1]);
  count.invalidate();
  expect(shown.value).toBe(2);
});

import {
  computed,
  explain,
  family,
  fromStore,
  invalidateTags,
  lazy,
  lazyAsync,
  ManualClock,
  signal,
} from "lazy-signals";
import { describe, expect, test } from "vitest";
import { createHostClock } from "../support/clocks.ts";
import { manualLazy, outcomeOf } from "../support/loads.ts";
import { collectGarbage } from "../support/memory.ts";
import { captureReports, eventsOf, expectLazyError, settle, WAYS, watch } from "../support/observe.ts";

const refused = new Error("refused");

test("result is one frozen object for each situation, and never says 'not loading, and no data' at first", async () => {
  const clock = new ManualClock(5);
  const { subject, finish } = manualLazy({ clock });
  const seen = watch(() => Object.values(subject.result));
  expect([subject.result === subject.result, Object.isFrozen(subject.result), subject.updatedAt]).toEqual([
    true,
    true,
    undefined,
  ]);
  await finish(0, "a");
  clock.advance(1);
  subject.invalidate();
  await finish(1, refused);
  subject.get();
  await settle();
  expect([seen, subject.updatedAt]).toEqual([
    [
      ["pending", undefined, undefined, true, false],
      ["ready", "a", undefined, false, false],
      ["ready", "a", undefined, true, true],
      ["failed", "a", refused, false, false],
      ["ready", "a", refused, true, false],
    ],
    5,
  ]);
});

describe("seed", () => {
  test("is shown at once, loaded at the first read, and never an answer", async () => {
    const { subject, calls, finish } = manualLazy();
    subject.seed("seed");
    subject.seed("ignored");
    expect([subject.cached, subject.staleReason, calls]).toEqual(["seed", { kind: "manual", detail: "seeded" }, []]);
    const answer = outcomeOf(subject.get());
    await finish(0, "loaded");
    expect([answer, subject.state]).toEqual([{ value: "loaded" }, "fresh"]);
  });

  test("lets a running load go on, and is stale still if that is abandoned", async () => {
    const { subject, aborted } = manualLazy();
    const seen = watch(() => subject.value);
    subject.seed("seed");
    expect([seen, aborted(), subject.state]).toEqual([[undefined, "seed"], [false], "stale"]);
    seen.stop();
    await settle();
    expect([subject.state, subject.value, aborted()]).toEqual(["stale", "seed", [true, false]]);
  });
});

describe.each(WAYS)("$way", ({ follow, via }) => {
  test.each(["the reader leaves", "get()"])("with poll: false, expiry waits until %s", async (route) => {
    const { clock, advance } = createHostClock();
    const { subject, calls, finish } = manualLazy({ ttl: 10, poll: false, clock });
    const input = via(subject);
    const above = lazy(() => input.value);
    follow(above);
    const seen = watch(() => above.value);
    await finish(0, "a");
    advance(100);
    expect([subject.state, above.state, calls.length]).toEqual(["fresh", "fresh", 1]);
    if (route === "get()") subject.get();
    else seen.stop();
    expect(subject.staleReason).toEqual({ kind: "expired" });
    watch(() => above.value);
    await finish(1, "b");
    expect([calls.length, above.value]).toEqual([2, "b"]);
  });

  test("with poll: false, a first reader finds it expired", async () => {
    const { clock, sleep } = createHostClock();
    const { subject, calls, finish } = manualLazy({ ttl: 10, poll: false, clock });
    follow(subject);
    subject.get();
    await finish(0, "a");
    sleep(10);
    watch(() => via(subject).value);
    expect(calls).toHaveLength(2);
  });

  test("tags from the value are replaced with each value, and a failure keeps the last", async () => {
    const { subject, finish } = manualLazy({ tags: ["fixed", (rows) => rows] });
    follow(subject);
    const isReachedBy = (tag) => invalidateTags(tag) ?? subject.staleReason?.tag === tag;
    subject.get();
    await finish(0, ["a"]);
    subject.set(["b"]);
    expect(["a", "b"].map(isReachedBy)).toEqual([false, true]);
    subject.get();
    await finish(1, refused);
    expect(isReachedBy("b")).toBe(true);
  });

  test("a sync lazy has tags from its value too, also one that its own run invalidates", () => {
    let runs = 0;
    const subject = lazy(() => (++runs === 2 && invalidateTags("run 2")) || runs, { tags: [(run) => `run ${run}`] });
    follow(subject);
    via(subject).value;
    invalidateTags("run 1");
    expect([subject.value, subject.state, subject.value, subject.state]).toEqual([2, "stale", 3, "fresh"]);
  });

  test.each(["store", "clock"])("a first read is exact through a cached computed over a silent %s", (kind) => {
    const { clock, sleep } = createHostClock();
    const view =
      kind === "store"
        ? fromStore({ getState: () => clock.peek(), subscribe: () => () => {} })
        : lazy(() => clock.peek(), { ttl: 5, clock });
    const doubled = via(computed(() => view.value * 2));
    const earlier = lazy(() => doubled.value);
    earlier.value;
    follow(earlier);
    sleep(5);
    expect(lazy(() => doubled.value).value).toBe(10);
  });

  test("explain gives the way of a change, after its source has reloaded and during the load", async () => {
    const rows = manualLazy({ name: "rows", tags: ["explained"] });
    const input = via(rows.subject);
    const count = computed(() => input.value, { name: "count" });
    const { subject, finish } = manualLazy({ name: "report" }, () => count.value);
    const summary = () => [explain(subject).reason, explain(subject).path.flatMap(({ name }) => name ?? [])];
    const expected = [{ kind: "tag", tag: "explained" }, ["rows", "count", "report"]];
    follow(subject);
    rows.subject.set(1);
    subject.get();
    await finish(0, "a");
    expect(explain(subject)).toBeUndefined();
    invalidateTags("explained");
    rows.subject.get();
    await rows.finish(0, 2);
    expect(summary()).toEqual(expected);
    subject.value;
    expect(summary()).toEqual(expected);
  });
});

test("explain starts at a signal, and refuses what is no lazy", () => {
  const source = signal(0);
  const middle = lazy(() => source.value);
  const top = lazy(() => middle.value);
  top.value;
  source.value++;
  middle.value;
  expect(explain(top)).toEqual({ reason: { kind: "dependency", source }, path: [source, middle, top] });
  expectLazyError(() => explain(source), "INVALID_ARGUMENT", "lazy");
});

test("a tag that is invalidated during a load, and that only its result reveals, supersedes it", async () => {
  const { subject, finish } = manualLazy({ tags: [(rows) => rows] });
  const answer = outcomeOf(subject.get());
  invalidateTags("row:1", "row:9");
  await finish(0, ["row:1"]);
  invalidateTags("row:9");
  await finish(1, ["row:1", "row:2"]);
  expect([answer.value, subject.state]).toEqual([["row:1", "row:2"], "fresh"]);
});

test("the log of tags is bounded while a load hangs, and then errs towards stale", async () => {
  const { subject, calls, finish } = manualLazy({ tags: [(tag) => tag] });
  subject.get();
  await collectGarbage();
  const before = process.memoryUsage().heapUsed;
  for (let id = 0; id < 100_000; id++) invalidateTags(`logged:${id}`);
  await collectGarbage();
  expect(process.memoryUsage().heapUsed - before).toBeLessThan(1e6);
  await finish(0, "logged:0");
  expect(calls).toHaveLength(2);
});

test.each([[() => JSON.parse("{")], [() => 5], [() => [undefined]]])(
  "a bad tag function is reported (%#)",
  async (tagsOf) => {
    const reports = captureReports();
    expect(await lazyAsync(() => "kept", { name: "mine", tags: [tagsOf] }).get()).toBe("kept");
    expect(reports.map(({ code, subject }) => [code, subject])).toEqual([["INVALID_ARGUMENT", "mine"]]);
  },
);

test("a bad poll is refused", () => {
  expectLazyError(() => lazyAsync(() => 1, { name: "mine", poll: 5 }), "INVALID_ARGUMENT", '"mine"', "poll");
});

test("an unnamed member of a named family is called by its key", () => {
  const issue = family((...key) => lazyAsync(() => key, key[0] ? {} : { name: "own" }), { name: "issue" });
  expect([issue(7), issue("a", { b: 1 }), issue(0)].map(({ name }) => name)).toEqual([
    "issue(7)",
    'issue("a", {"b":1})',
    "own",
  ]);
});

test("the detailed events are opt-in", async () => {
  const source = signal(0);
  const parity = computed(() => source.value % 2);
  const members = family(() => lazyAsync(() => parity.value), { max: 1 });
  const [plain, detailed] = [eventsOf(members), eventsOf(members, undefined, { detailed: true })];
  members(1).value;
  members(1).invalidate();
  await members(1).get();
  source.value = 2;
  members(1).value;
  members(2);
  await settle();
  expect(detailed).toEqual([
    "loading",
    "invalidated",
    "aborted",
    "loading",
    "computed",
    "invalidated",
    "verified",
    "evicted",
  ]);
  expect(plain).toEqual(["loading", "invalidated", "loading", "computed", "invalidated"]);
});

test.each([
  [10_000, false],
  [100_000, true],
])("after an overflow at %i lazies, no wrong value stays", (length, isWarm) => {
  const source = signal(0);
  const chain = [lazy(() => source.value)];
  for (let depth = 0; depth < length; depth++) {
    chain.push(lazy(() => chain[depth].value + 1));
    if (isWarm) chain.at(-1).value;
  }
  source.value = 1;
  expect(() => chain.at(-1).value).toThrow(RangeError);
  expect(chain.map((link) => link.value).at(-1)).toBe(length + 1);
});

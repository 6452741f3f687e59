// Law 8: no ordinary use makes loads restart for ever, starves them, or keeps a failure after its cause has gone.
import { computed, effect, family, invalidateTags, lazy, lazyAsync, listen, ManualClock, signal } from "lazy-signals";
import { describe, expect, onTestFinished, test } from "vitest";
import { manualLazy, outcomeOf, turn } from "../support/loads.ts";
import { isCollected } from "../support/memory.ts";
import { captureReports, createLog, settle, WAYS, watch } from "../support/observe.ts";

const refused = new Error("refused");

describe("a spinner", () => {
  test("keeps the load going, and starts none", async () => {
    const { subject, finish, aborted } = manualLazy();
    watch(() => subject.isLoading).stop();
    expect(aborted()).toEqual([]);
    const seen = watch(() => (subject.isLoading ? "spinner" : subject.value));
    await settle();
    await finish(0, "Ann");
    subject.invalidate();
    await settle();
    expect([seen, aborted()]).toEqual([
      [undefined, "spinner", "Ann", "spinner"],
      [false, false],
    ]);
    seen.stop();
    await settle();
    expect(aborted()).toEqual([false, true]);
  });
});

test.each([
  ["state", (it) => [it.value, it.state]],
  ["result", (it) => it.result],
  ["a spinner", (it) => it.isLoading || it.value],
  ["peek", (it) => [it.value, it.peek()]],
  ["get", (it) => [it.value, it.updatedAt, it.get()]],
])("a value that arrives expired starts no loop under a reader of %s", async (_, read) => {
  const reports = captureReports();
  let loads = 0;
  const subject = lazyAsync(async () => ++loads, { ttl: 0 });
  watch(() => read(subject));
  await turn();
  expect([loads, reports]).toEqual([1, []]);
});

test("an effect that shows the error and calls get() does not try again for that error", async () => {
  const { subject, calls, finish } = manualLazy();
  watch(() => [subject.error, subject.get()]);
  await finish(0, refused);
  expect(calls).toHaveLength(1);
});

describe("a failure", () => {
  test.each([
    ["a duration", 10, 10],
    ["a function", (value) => value, 7],
    ["a Date", (value) => new Date(value), 7],
  ])("expires after the last lifetime, from %s", async (_, ttl, lifetime) => {
    const clock = new ManualClock();
    const { subject, calls, finish } = manualLazy({ ttl, clock });
    watch(() => subject.value);
    await finish(0, 7);
    clock.advance(lifetime + 100);
    await finish(1, refused);
    clock.advance(lifetime - 1);
    expect(calls).toHaveLength(2);
    clock.advance(1);
    expect(calls).toHaveLength(3);
  });

  test.each([[0], [() => 5]])("with no positive lifetime so far does not expire (%#)", async (ttl) => {
    const clock = new ManualClock();
    const { subject, finish } = manualLazy({ ttl, clock });
    subject.value;
    await finish(0, refused);
    clock.advance(1e6);
    expect(subject.state).toBe("failed");
  });

  test.each(WAYS)("that ends makes stale what saw it, and not what waits, $way", async ({ follow }) => {
    const log = createLog();
    const user = manualLazy();
    const title = lazyAsync(log.named("title", () => user.subject.get().catch(() => "guest")));
    const posts = lazyAsync(log.named("posts", () => user.subject.get()));
    for (const each of [title, posts]) {
      follow(each);
      each.get();
    }
    await user.finish(0, refused);
    const answer = posts.get();
    await user.finish(1, "Ann");
    expect([await answer, posts.state, title.state]).toEqual(["Ann", "fresh", "stale"]);
    expect([await title.get(), log.take()]).toEqual(["Ann", ["title", "posts", "posts", "title"]]);
  });

  test.each(["sync", "async", "async after an await"])(
    "with CYCLE ends for a watcher when the %s ring does",
    async (kind) => {
      const isRing = signal(true);
      const make = (read, name) =>
        kind === "sync"
          ? lazy(() => read((other) => other.value), { name })
          : lazyAsync(
              async ({ track }) => {
                if (kind !== "async") await undefined;
                return track(() => read((other) => other.get()));
              },
              { name },
            );
      const a = make((ask) => (isRing.value ? ask(b) : 1), "a");
      const b = make((ask) => ask(a), "b");
      const safely = (it) => () => {
        try {
          return it.value;
        } catch {}
      };
      watch(safely(a));
      const seen = watch(safely(b));
      await settle();
      expect(b.state).toBe("failed");
      isRing.value = false;
      await settle();
      expect([seen.at(-1), b.state]).toEqual([1, "fresh"]);
    },
  );
});

describe("sparing", () => {
  async function starve(options = {}, readFirst?) {
    const clock = new ManualClock();
    const parts = manualLazy({ clock, ...options }, readFirst);
    const seen = watch(() => parts.subject.value);
    for (let push = 0; push < 3; push++) {
      await settle();
      clock.advance(334);
      parts.subject.invalidate();
    }
    await settle();
    return { ...parts, clock, seen };
  }

  test("the fourth load runs to its end, is stale, and answers only those who asked before", async () => {
    const { subject, aborted, finish } = await starve();
    const early = outcomeOf(subject.get());
    subject.invalidate();
    const late = outcomeOf(subject.get());
    await finish(3, "old");
    expect([early, late, subject.cached, subject.state]).toEqual([{ value: "old" }, {}, "old", "stale"]);
    expect(aborted()).toEqual([true, true, true, false]);
    await turn();
    await finish(4, "new");
    expect([late, subject.state]).toEqual([{ value: "new" }, "fresh"]);
    for (const _ of [1, 2]) subject.invalidate();
    expect(aborted().slice(5)).toEqual([true, false]);
  });

  test("twenty in no time do it too, but not within one synchronous run", async () => {
    const { subject, calls } = manualLazy({ clock: new ManualClock() });
    watch(() => subject.value);
    for (let push = 0; push < 50; push++) subject.invalidate();
    for (let push = 0; push < 30; push++) await settle().then(() => subject.invalidate());
    expect(calls).toHaveLength(71);
  });

  test.each([
    ["an upstream tag", () => invalidateTags("upstream"), false],
    ["an upstream expiry", ({ clock }) => clock.advance(5000), false],
    ["a signal behind an equal computed", ({ source }) => Object.assign(source, { value: 2 }), false],
    ["a signal", ({ source }) => source.value++, true],
    ["an upstream set", ({ upstream }) => upstream.set(-1), true],
    ["an upstream reset", ({ upstream }) => upstream.reset(), true],
    ["a reset", ({ subject }) => subject.reset(), true],
  ])("%s aborts an outdated load that runs on: %j", async (_, change, aborts) => {
    const [source, clock] = [signal(0), new ManualClock()];
    const parity = computed(() => source.value % 2);
    let runs = 0;
    const upstream = lazy(() => [parity.value, runs++], { tags: ["upstream"], ttl: 5000, clock });
    const { subject, calls } = await starve({}, () => upstream.value);
    subject.invalidate();
    change({ source, clock, upstream, subject });
    expect(calls[3].signal.aborted).toBe(aborts);
  });

  test.each([false, true])(
    "an outdated load that runs on and fails is followed only for a later caller: %j",
    async (isAsked) => {
      const { subject, calls, finish } = await starve();
      const early = outcomeOf(subject.get());
      subject.invalidate();
      if (isAsked) subject.get();
      await finish(3, refused);
      await turn();
      expect([early, calls.length, subject.state]).toEqual([{ error: refused }, isAsked ? 5 : 4, "failed"]);
    },
  );

  test("with nobody left, none follows, and it stays stale", async () => {
    const { subject, calls, finish, seen } = await starve();
    subject.get();
    seen.stop();
    subject.invalidate();
    await finish(3, "old");
    await turn();
    expect([calls.length, subject.state, subject.value, calls.length]).toEqual([4, "stale", "old", 5]);
  });

  test("a tag that only the outdated value reveals keeps it from a later caller", async () => {
    const { subject, finish } = await starve({ tags: [(value) => value] });
    const early = outcomeOf(subject.get());
    invalidateTags("revealed");
    const late = outcomeOf(subject.get());
    await finish(3, "revealed");
    expect([early, late, subject.state]).toEqual([{ value: "revealed" }, {}, "stale"]);
  });
});

describe("a loop in the user's code lets the event loop turn, and is reported once", () => {
  const counter = signal(0);
  test.each([
    ["an effect that invalidates each value", () => {}, (it) => it.subscribe((value) => value && it.invalidate())],
    [
      "a listener that loads after each load",
      () => {},
      (it) => listen(it, ({ type }) => type === "computed" && it.reset()),
    ],
    ["a loader that invalidates itself at once", (it) => it.invalidate()],
    ["a loader that invalidates itself later", async (it) => it.invalidate(await undefined)],
    ["a loader that writes what it read", async () => Object.assign(counter, { value: (await counter.value) + 1 })],
  ])("%s", async (_, inLoader, start = () => () => {}) => {
    const reports = captureReports();
    let loads = 0;
    const subject = lazyAsync(
      async () => {
        await inLoader(subject);
        return ++loads;
      },
      { name: "looping" },
    );
    const stops = [start(subject), effect(() => void subject.value)];
    onTestFinished(() => stops.forEach((stop) => void stop()));
    await expect.poll(() => reports.length, { timeout: 20_000 }).toBe(1);
    await turn();
    expect(reports.map(({ code, subject }) => [code, subject])).toEqual([["CYCLE", "looping"]]);
  });
});

test("a chain of 10,000 loaders is answered", async () => {
  const page = family((index) => lazyAsync(async () => (index ? 1 + (await page(index - 1).get()) : 0)));
  const reports = captureReports();
  expect(await page(10_000).get()).toBe(10_000);
  await turn();
  expect(reports).toEqual([]);
});

test.each([0, 4, 50])("eviction disposes no value before a caller %i functions away has it", async (depth) => {
  const open = new Set();
  const file = family((id) => lazyAsync(async () => open.add(id) && id, { dispose: (id) => open.delete(id) }), {
    max: 1,
  });
  const get = async (id, left) => (left ? get(id, left - 1) : file(id).get());
  const wasOpen = await Promise.all([1, 2, 3, 4].map(async (id) => open.has(await get(id, depth))));
  await turn();
  expect([wasOpen, open.size]).toEqual([[true, true, true, true], 1]);
});

test("a load that hangs, and that nobody waits for, is held by no tag or signal, yet hears them", async () => {
  const source = signal(0);
  const hang = () => manualLazy({ tags: ["hanging"] }, () => source.value);
  const start = ({ subject }) => subject.value ?? subject;
  expect(
    await isCollected(() =>
      start({ subject: lazyAsync(() => new Promise(() => source.value), { tags: ["hanging"] }) }),
    ),
  ).toBe(true);
  const kept = hang();
  start(kept);
  await settle();
  source.value++;
  expect(kept.aborted()).toEqual([true]);
});

test("a loader that awaits many lazies adds one listener to its signal", async () => {
  const user = family((id) => lazyAsync(async () => id));
  const { getEventListeners } = await import("node:events");
  const counted = lazyAsync(({ signal }) => {
    for (let id = 0; id < 20; id++) user(id).get({ signal });
    return getEventListeners(signal, "abort").length;
  });
  expect(await counted.get()).toBe(1);
});

test("get() after a failure loads again, also when a change upstream turns out to be none", async () => {
  const source = signal(0);
  const parity = computed(() => source.value % 2);
  const { subject, calls, finish } = manualLazy({}, () => parity.value);
  subject.value;
  await finish(0, refused);
  source.value = 2;
  subject.get();
  expect(calls).toHaveLength(2);
});

import { closeStore, family, invalidateTags, lazyAsync, ManualClock, mutation, paged, signal } from "lazy-signals";
import { describe, expect, test } from "vitest";
import { manualLazy, manualServer, outcomeOf } from "../support/loads.ts";
import { collectGarbage } from "../support/memory.ts";
import { captureReports, eventsOf, expectLazyError, settle, WAYS, watch } from "../support/observe.ts";
import { serveJson } from "../support/programs.js";

const refused = new Error("refused");

/** A loaded text, and a mutation that appends to it. */
async function setUp(optionsFor = () => ({}), readFirst?) {
  const loads = manualLazy({ tags: ["text"] }, readFirst);
  const text = loads.subject;
  const writes = manualServer();
  const append = mutation((letter) => writes.call({ letter }), {
    name: "append",
    preview: (show, letter) => show(text, (old) => old + letter),
    ...optionsFor(text),
  });
  text.get();
  await loads.finish(0, "-");
  return { text, loads, writes, append };
}

describe.each(WAYS)("$way", ({ follow, via }) => {
  test("of three overlapping calls the middle one fails, and only its change goes", async () => {
    const { text, loads, writes, append } = await setUp();
    follow(text);
    const input = via(text);
    const seen = watch(() => input.value);
    const outcomes = [..."abc"].map((letter) => outcomeOf(append(letter)));
    expect([append.pending, await text.get(), text.cached]).toEqual([[["a"], ["b"], ["c"]], "-", "-abc"]);
    await writes.finish(1, refused);
    await writes.finish(0, "ok");
    await writes.finish(2, "ok");
    await loads.finish(-1, "-ac!");
    expect(seen).toEqual(["-", "-a", "-ab", "-abc", "-ac", "-ac!"]);
    expect([outcomes, append.error, append.isPending]).toEqual([
      [{ value: "ok" }, { error: refused }, { value: "ok" }],
      refused,
      false,
    ]);
  });

  test("an unread target loads nothing, and the change stays if the reload fails", async () => {
    const { text, loads, writes, append } = await setUp();
    follow(text);
    append("a");
    await writes.finish(0);
    expect([text.state, loads.calls.length, via(text).value]).toEqual(["stale", 1, "-a"]);
    await loads.finish(1, refused);
    expect([text.cached, loads.calls[1].previous]).toEqual(["-a", "-"]);
  });
});

test.each([
  ["shows if the call fails", refused, "-?"],
  ["gives way to a reload if it succeeds", "ok", "-a"],
])("a load that overlaps a call answers its awaiters, waits, and %s", async (_, outcome, shown) => {
  const { text, loads, writes, append } = await setUp();
  watch(() => text.value);
  append("a");
  text.invalidate();
  const answer = outcomeOf(text.get());
  await loads.finish(1, "-?");
  expect([answer, text.value, text.confirmed, text.state]).toEqual([{ value: "-?" }, "-a", "-?", "stale"]);
  await writes.finish(0, outcome);
  expect([text.value, loads.calls.length, text.state]).toEqual([shown, 3, "stale"]);
});

test("a held-back target starts no load for a reader, and does for get()", async () => {
  const { text, loads, append } = await setUp();
  watch(() => text.value);
  append("a");
  text.invalidate();
  await loads.finish(1, "-?");
  text.invalidate();
  expect(loads.calls).toHaveLength(2);
  text.get();
  expect(loads.calls).toHaveLength(3);
});

test("ten queued toggles never flicker, go one at a time, and cause no storm", async () => {
  const { subject: liked, ...loads } = manualLazy();
  const writes = manualServer();
  const like = mutation((to) => writes.call({ to }), {
    queue: () => ({ id: 7 }),
    preview: (show, to) => show(liked, () => to),
  });
  liked.set(false);
  const toggles = Array.from({ length: 10 }, (_, index) => index % 2 === 1);
  for (const to of toggles) like(to);
  const seen = watch(() => liked.value);
  for (const index of toggles.keys()) {
    expect(writes.calls).toHaveLength(index + 1);
    await writes.finish(index, index === 3 ? refused : "ok");
  }
  await loads.finish(-1, true);
  expect([seen, writes.calls.map(({ to }) => to), liked.state, loads.calls.length]).toEqual([
    [true],
    toggles,
    "fresh",
    2,
  ]);
});

describe("a set in confirm", () => {
  const confirming = (text) => ({ invalidates: () => ["text"], confirm: (answer) => text.set(answer) });

  test("is as good as a load", async () => {
    const { text, loads, writes, append } = await setUp(confirming);
    const seen = watch(() => text.value);
    append("a");
    await writes.finish(0, "-A");
    expect([seen, text.state, loads.calls.length]).toEqual([["-", "-a", "-A"], "fresh", 1]);
  });

  test("waits if another call overlapped it", async () => {
    const { text, writes, append } = await setUp(confirming);
    append("a");
    append("b");
    await writes.finish(1, "-ab");
    await writes.finish(0, "-a");
    expect([text.cached, text.state]).toEqual(["-ab", "stale"]);
  });

  test.each([
    ["its own tag, pushed", () => invalidateTags("text")],
    ["a call", ({ text }) => text.invalidate()],
    ["an input", ({ source }) => source.value++],
    ["a reset", ({ text }) => text.reset()],
  ])("leaves stale what was invalidated meanwhile by %s", async (_, change) => {
    const source = signal(0);
    const { text, writes, append } = await setUp(confirming, () => source.value);
    append("a");
    change({ text, source });
    await writes.finish(0, "-A");
    expect([text.cached, text.state]).toEqual(["-A", "stale"]);
  });
});

test.each([
  ["a changed input", ({ source }) => source.value++, "-"],
  ["a reset", ({ text }) => text.reset(), undefined],
  ["an override", ({ text }) => text.override("x"), "x"],
])("%s ends a target's previews", async (_, change, shown) => {
  const source = signal(0);
  const { text, append } = await setUp(undefined, () => source.value);
  append("a");
  change({ text, source });
  expect(text.value).toBe(shown);
});

test("one preview reaches a detail, a family of lists and a paged list, and other rows stay the same objects", async () => {
  const rowsOf = (...ids) => ids.map((id) => ({ id, likes: 0 }));
  const detail = lazyAsync(() => rowsOf(1)[0]);
  const list = family((...ids) => lazyAsync(() => rowsOf(...ids)));
  const feed = paged((_, page) => rowsOf(page, page + 1), { first: 1, next: (_, page) => page + 2 });
  const writes = manualServer();
  const liked = (row) => ({ ...row, likes: row.likes + (row.id === 1) });
  const like = mutation(writes.call, {
    preview(show) {
      show(detail, liked);
      show(list, (rows) => rows.map(liked));
      show(feed, (pages) => pages.map((rows) => rows.map(liked)));
    },
  });
  const [, before, other, [page]] = await Promise.all([detail, list(1, 2), list(3), feed].map((it) => it.get()));
  like();
  await Promise.all([list(1).get(), feed.loadMore()]);
  const firsts = [detail.value, list(1, 2).value[0], list(1).value[0], feed.items[0]];
  expect([firsts.map(({ likes }) => likes), feed.items.length]).toEqual([[1, 1, 1, 1], 4]);
  expect([list(1, 2).value[1] === before[1], list(3).value === other, feed.items[1] === page[1]]).toEqual([
    true,
    true,
    true,
  ]);
  await writes.finish(0);
  expect([detail, list(1, 2), list(3), feed].map(({ state }) => state)).toEqual(["stale", "stale", "fresh", "stale"]);
});

test("a failure invalidates the tags too, is retried only if asked, and raises its events", async () => {
  const clock = new ManualClock();
  const { text, writes, append } = await setUp(() => ({
    invalidates: () => "text",
    retry: { attempts: 1, delay: () => 5 },
    clock,
  }));
  const events = eventsOf(append, ({ type, args }) => `${type} ${args}`);
  const pending = watch(() => append.isPending);
  append("a");
  await writes.finish(0, refused);
  clock.advance(5);
  await writes.finish(1, refused);
  expect([events, pending, text.state]).toEqual([["started a", "failed a"], [false, true, false], "stale"]);
});

test("closing the store rejects what is not yet sent", async () => {
  const { text, writes, append } = await setUp(() => ({ queue: () => 1 }));
  const outcomes = [append("a"), append("b")].map(outcomeOf);
  closeStore({ text, append });
  outcomes.push(outcomeOf(append("c")));
  await writes.finish(0, "ok");
  expect(outcomes.map(({ value, error }) => value ?? error.code)).toEqual(["ok", "INVALID_STATE", "INVALID_STATE"]);
  expect([writes.calls.length, text.value]).toEqual([1, undefined]);
});

describe("misuse names the mutation", () => {
  const broken = () => JSON.parse("{");
  test.each([[{ preview: broken }], [{ queue: broken }], [{ preview: (show) => show(signal(1), () => 2) }]])(
    "and sends nothing (%#)",
    async (options) => {
      const { text, writes, append } = await setUp(() => options);
      await expect(append("a")).rejects.toMatchObject({ code: "INVALID_ARGUMENT", subject: "append" });
      expect([writes.calls, text.value, append.isPending]).toEqual([[], "-", false]);
    },
  );

  test.each([
    () => ({ confirm: broken }),
    () => ({ invalidates: () => [5] }),
    (text) => ({ preview: (show) => show(text, broken) }),
  ])("and lets the call succeed (%#)", async (optionsFor) => {
    const reports = captureReports();
    const { writes, append } = await setUp(optionsFor);
    const outcome = outcomeOf(append("a"));
    await writes.finish(0, "ok");
    expect([outcome, reports.map(({ subject }) => subject)]).toEqual([{ value: "ok" }, ["append"]]);
  });

  test("for an unknown option", () => {
    expectLazyError(() => mutation(broken, { name: "mine", onError: broken }), "INVALID_ARGUMENT", '"mine"', "onError");
  });
});

test("100,000 finished calls leave constant memory", async () => {
  const count = lazyAsync(() => 0);
  const add = mutation(async () => {}, { preview: (show) => show(count, (old) => old + 1) });
  await count.get();
  await collectGarbage();
  const before = process.memoryUsage().heapUsed;
  for (let call = 0; call < 100_000; call++) await add();
  await collectGarbage();
  expect([count.cached, process.memoryUsage().heapUsed - before < 2e6]).toEqual([100_000, true]);
});

test("over real HTTP, a refused like is taken back and the others stay", async () => {
  let likes = 0;
  const request = await serveJson((path) => (path === "/refuse" ? undefined : path === "/like" ? ++likes : likes));
  const count = lazyAsync(({ signal }) => request("/", signal));
  const like = mutation((path) => request(path), { preview: (show) => show(count, (old) => old + 1) });
  await count.get();
  const seen = watch(() => count.value);
  await Promise.allSettled(["/like", "/refuse", "/like"].map((path) => like(path)));
  expect([await count.get(), await settle(), seen]).toEqual([2, undefined, [0, 1, 2, 3, 2]]);
});

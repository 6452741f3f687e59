import { effect, family, invalidateTags, lazyAsync, ManualClock, mutation, paged, signal } from "lazy-signals";
import { describe, expect, test } from "vitest";
import { manualServer, outcomeOf, turn } from "../support/loads.ts";
import { eventsOf, expectLazyError, settle, WAYS, watch } from "../support/observe.ts";
import { serveJson } from "../support/programs.js";
import { createRandom } from "../support/random.ts";

/** Two rows to a page, by keyset. */
const pageAfter = (rows, cursor) => {
  const rest = rows.filter((row) => row > (cursor ?? -1));
  return { rows: rest.slice(0, 2), next: rest.length > 2 ? rest[1] : null };
};
const PAGING = {
  next: (page) => page.next,
  items: (page) => page.rows,
  tags: ["feed", (page) => page.rows.map((row) => `row:${row}`)],
};

async function setUp(pages, { options = {}, readFirst = () => {} } = {}) {
  const server = { rows: Array.from({ length: 100 }, (_, index) => index * 10), requests: [], failAt: NaN };
  const feed = paged(
    async (context, cursor) => {
      server.requests.push(cursor ?? "first");
      await readFirst(context);
      if (cursor === server.failAt) throw new Error("refused");
      return pageAfter(server.rows, cursor);
    },
    { ...PAGING, ...options },
  );
  for (let page = 0; page < pages; page++) await feed.loadMore();
  server.requests.length = 0;
  return { feed, server };
}

describe.each(WAYS)("$way", ({ follow, via }) => {
  test("an edit to one row among 20 pages costs one request, and the other pages stay the same objects", async () => {
    const { feed, server } = await setUp(20);
    follow(feed);
    const before = via(feed).value;
    invalidateTags("row:70");
    expect(feed.staleReason).toEqual({ kind: "tag", tag: "row:70" });
    const after = await feed.get();
    expect([server.requests, after.flatMap((page, index) => (page === before[index] ? [] : index))]).toEqual([
      [50],
      [3],
    ]);
  });

  test("a loader that awaited the list loads again for each new page, and recovers with a failed one", async () => {
    const { feed, server } = await setUp(1);
    const log = [];
    const count = lazyAsync(async () => {
      log.push("count");
      return (await feed.get()).length;
    });
    follow(count);
    expect(await count.get()).toBe(1);
    await feed.loadMore();
    expect([await count.get(), log.length]).toEqual([2, 2]);
    server.failAt = 30;
    await expect(feed.loadMore()).rejects.toThrow("refused");
    server.failAt = NaN;
    await feed.loadMore();
    expect([await count.get(), server.requests]).toEqual([3, [10, 30, 30]]);
  });

  test("a write that ends while an earlier page is reloading leaves the list fresh", async () => {
    let slowness;
    const { feed, server } = await setUp(2, { readFirst: () => slowness });
    follow(feed);
    const seen = watch(() => feed.items.join());
    const renumber = mutation(async () => void server.rows.splice(2, 1, 25), {
      preview: (show) => show(feed, ([first, second]) => [first, { ...second, rows: [25, 30] }]),
      invalidates: () => ["row:20"],
    });
    slowness = turn();
    const renumbered = renumber();
    server.rows[0] = 5;
    invalidateTags("row:0");
    await Promise.all([renumbered, slowness, turn()]);
    expect([seen, feed.state]).toEqual([["0,10,20,30", "0,10,25,30", "5,10,25,30"], "fresh"]);
  });

  test("a loader that loads every page comes to rest, with one request for each", async () => {
    const { feed, server } = await setUp(0);
    const all = lazyAsync(async () => {
      await feed.get();
      while (feed.hasMore) await feed.loadMore();
      return feed.items.length;
    });
    follow(all);
    expect([await all.get(), server.requests.length]).toEqual([100, 50]);
  });

  test.each([(feed) => feed.invalidate(), () => invalidateTags("feed")])(
    "a whole reload shows no mixture (%#)",
    async (invalidate) => {
      const { feed, server } = await setUp(3);
      follow(feed);
      const seen = watch(() => feed.items.join());
      server.rows = [5, 15, 25];
      invalidate(feed);
      await feed.get();
      expect([seen, server.requests, feed.hasMore]).toEqual([["0,10,20,30,40,50", "5,15,25"], ["first", 15], false]);
    },
  );

  test("a changed input starts again from one page", async () => {
    const filter = signal(0);
    const input = via(filter);
    const { feed, server } = await setUp(3, { readFirst: () => input.value });
    follow(feed);
    invalidateTags("feed");
    filter.value++;
    expect([(await feed.get()).length, server.requests]).toEqual([1, ["first"]]);
  });
});

test("the pages after a reloaded one follow only while their cursors change", async () => {
  const { feed, server } = await setUp(4);
  server.rows.splice(3, 0, 21, 22);
  invalidateTags("row:20");
  await feed.get();
  expect([server.requests, feed.items]).toEqual([
    [10, 21],
    [0, 10, 20, 21, 22, 30, 40, 50],
  ]);
});

test("every page reloads with a lazy that the loader awaited, and each has its own age", async () => {
  const clock = new ManualClock();
  const token = lazyAsync(() => "token");
  const { feed, server } = await setUp(1, { readFirst: () => token.get(), options: { ttl: 10, clock } });
  clock.advance(5);
  await feed.loadMore();
  clock.advance(5);
  await feed.get();
  token.invalidate();
  await feed.get();
  expect(server.requests).toEqual([10, "first", "first", 10]);
});

test("loadMore twice is one request, leaves the state fresh, and is lost in no reload", async () => {
  const { feed, server } = await setUp(1);
  const events = eventsOf(feed);
  const both = [feed.loadMore(), feed.loadMore()];
  expect(feed.result).toMatchObject({
    isLoading: true,
    isLoadingMore: true,
    isStale: false,
    hasMore: true,
    items: [0, 10],
  });
  await Promise.all(both);
  expect([server.requests.splice(0), events]).toEqual([[10], ["loading", "computed"]]);
  const more = feed.loadMore();
  feed.invalidate();
  await more;
  expect([feed.value.length, feed.state, server.requests]).toEqual([3, "fresh", [30, "first", 10, 30]]);
});

test.each(["loadMore", "get"])("a page that fails keeps the others, and %s goes on from there", async (method) => {
  const { feed, server } = await setUp(2);
  server.failAt = 30;
  await expect(feed.loadMore()).rejects.toThrow("refused");
  expect([feed.items.length, feed.result.status]).toEqual([4, "failed"]);
  server.failAt = NaN;
  await feed[method]();
  expect([feed.items.length, server.requests]).toEqual([6, [30, 30]]);
});

test("a changed filter aborts the next page, and never mixes rows", async () => {
  const filter = signal("a");
  const { call, finish, aborted } = manualServer();
  const feed = paged((context) => call({ ...context, filter: filter.value }), { next: (_, cursor = 0) => cursor + 1 });
  const seen = watch(() => feed.items.join());
  await finish(0, ["a1"]);
  const more = outcomeOf(feed.loadMore());
  filter.value = "b";
  await finish(1, ["a2"]);
  await finish(2, ["b1"]);
  expect([seen, aborted(), more]).toEqual([["", "a1", "b1"], [false, true, false], { value: undefined }]);
});

test("a preview on a page that no tag reaches stays until that page has reloaded", async () => {
  const { feed, server } = await setUp(3);
  const remove = mutation(() => server.rows.splice(4, 1, 41), {
    preview: (show) =>
      show(feed, (pages) => pages.map((page) => ({ ...page, rows: page.rows.map((row) => (row === 40 ? 41 : row)) }))),
    invalidates: () => ["row:0"],
  });
  const seen = watch(() => feed.items[4]);
  await remove();
  await feed.get();
  expect([[...new Set(seen)], seen.at(-1), server.requests]).toEqual([[40, 41], 41, ["first", 30]]);
});

test("set, seed, reset and a family's invalidate reach the pages", async () => {
  const { feed, server } = await setUp(3);
  feed.set(feed.value.slice(0, 2));
  await feed.loadMore();
  const lists = family(() => feed);
  lists();
  lists.invalidate();
  const pages = await feed.get();
  feed.reset();
  expect([feed.hasMore, server.requests.splice(0)]).toEqual([false, [30, "first", 10, 30]]);
  feed.seed(pages.slice(0, 2));
  expect([(await feed.get()).length, server.requests]).toEqual([2, ["first", 10]]);
});

test("cursors compare by content, 0 and the empty text are cursors, and id drops duplicates", async () => {
  const cursors = [0, "", { at: 1 }, { at: 1 }];
  let requests = 0;
  const feed = paged(() => [1, ++requests], {
    name: "mine",
    next: ([, count]) => cursors[count - 1],
    id: (row) => row,
  });
  for (let page = 0; page < 3; page++) await feed.loadMore();
  await expect(feed.loadMore()).rejects.toMatchObject({ code: "INVALID_DATA", subject: "mine" });
  expect([feed.items, requests]).toEqual([[1, 2, 3], 4]);
});

test("misuse names the list", async () => {
  const next = () => JSON.parse("{");
  for (const options of [{}, { next, limit: 5 }, { next, ttl: "soon" }]) {
    expectLazyError(() => paged(() => [], { name: "mine", ...options }), "INVALID_ARGUMENT", '"mine"');
  }
  await expect(paged(() => [], { name: "mine", next }).get()).rejects.toMatchObject({ subject: "mine" });
});

test("2,000 pages load and reload", async () => {
  const feed = paged((_, page) => [page], { first: 0, next: (_, page) => page + 1 });
  feed.seed(Array.from({ length: 1999 }, () => []));
  await feed.loadMore();
  feed.invalidate();
  expect([(await feed.get()).length, feed.items.at(-1)]).toEqual([2000, 1999]);
});

test("over real HTTP, it pages to the end", async () => {
  const request = await serveJson((path) => pageAfter([1, 2, 3, 4, 5], +path.slice(1)));
  const feed = paged(({ signal }, cursor) => request(`/${cursor}`, signal), { ...PAGING, first: 0 });
  do await feed.loadMore();
  while (feed.hasMore);
  expect(feed.items).toEqual([1, 2, 3, 4, 5]);
});

test("after random changes on the server, the list is a prefix of the server's", { timeout: 3_600_000 }, async () => {
  for (let seed = 0; seed < Number(process.env.MODEL_SEEDS ?? 100); seed++) {
    const random = createRandom(seed);
    const clock = new ManualClock();
    const rows = new Set(Array.from({ length: 20 }, () => random.below(100)));
    const sorted = () => [...rows].sort((a, b) => a - b);
    const answers = [];
    const feed = paged(
      (_, cursor) => {
        const page = pageAfter(sorted(), cursor);
        return new Promise((resolve, reject) =>
          answers.push((mayFail) => (mayFail && random.oneIn(6) ? reject() : resolve(page))),
        );
      },
      { ...PAGING, clock },
    );
    const stop = random.oneIn(2) ? effect(() => void feed.items) : () => {};
    const waiting = [];
    const deliver = (mayFail = true) => answers.splice(random.below(answers.length || 1), 1)[0]?.(mayFail);
    function change() {
      if (!random.oneIn(3)) rows.delete(random.pick(sorted()));
      if (!random.oneIn(3)) rows.add(random.below(100));
      if (random.oneIn(2)) invalidateTags("feed");
      else feed.invalidate();
    }
    const steps = [
      deliver,
      deliver,
      deliver,
      deliver,
      change,
      () => waiting.push(outcomeOf(feed.loadMore())),
      () => clock.advance(400),
    ];
    for (let step = 0; step < 80; step++) {
      random.pick(steps)();
      await settle();
      const items = feed.cached?.flatMap((page) => page.rows) ?? [];
      expect(new Set(items).size, `seed ${seed}`).toBe(items.length);
      if (feed.state === "fresh") expect(items, `seed ${seed}`).toEqual(sorted().slice(0, items.length));
    }
    waiting.push(outcomeOf(feed.get()));
    for (let round = 0; waiting.some((outcome) => !Object.keys(outcome).length); round++) {
      expect(round, `seed ${seed}`).toBeLessThan(200);
      deliver(false);
      await (answers.length ? settle() : turn());
    }
    expect(feed.items, `seed ${seed}`).toEqual(sorted().slice(0, feed.value.length * 2));
    stop();
  }
});

test.each(["result", "items"])("with ttl: 0 and a reader of %s, each loadMore is one request", async (property) => {
  const { feed, server } = await setUp(0, { options: { ttl: 0 } });
  watch(() => feed[property]);
  await settle();
  await feed.loadMore();
  await feed.loadMore();
  expect([server.requests, feed.items.length]).toEqual([["first", 10, 30], 6]);
});

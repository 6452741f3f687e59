import { invalidateTags, ManualClock, paged, signal } from "lazy-signals";
import { dehydrate, hydrate, persist } from "lazy-signals/storage";
import { expect, test } from "vitest";
import { manualServer, outcomeOf } from "../support/loads.ts";
import { expectLazyError, settle, watch } from "../support/observe.ts";

const refused = new Error("refused");

/** Two rows to a page, by keyset, opened at row 50. */
function setUp(options = {}, readFirst = () => {}) {
  const server = { rows: Array.from({ length: 10 }, (_, index) => (index + 1) * 10), requests: [] };
  async function load({ direction }, cursor) {
    server.requests.push(`${direction === "forward" ? ">" : "<"}${cursor}`);
    await readFirst(direction);
    const { rows } = server;
    const found =
      direction === "forward"
        ? rows.filter((row) => row > cursor).slice(0, 2)
        : rows.filter((row) => row < cursor).slice(-2);
    return { rows: found, hasNext: found.at(-1) < rows.at(-1), hasPrevious: found[0] > rows[0] };
  }
  const list = paged(load, {
    first: 40,
    next: (page) => (page.hasNext ? page.rows.at(-1) : null),
    previous: (page) => (page.hasPrevious ? page.rows[0] : null),
    items: (page) => page.rows,
    tags: [(page) => page.rows.map((row) => `row:${row}`)],
    ...options,
  });
  return { list, server };
}

test("a list opens in the middle, and a reload works outwards with each page in its own direction", async () => {
  const { list, server } = setUp();
  await list.get();
  await Promise.all([list.loadPrevious(), list.loadMore()]);
  await list.loadPrevious();
  expect(list.result).toMatchObject({ items: [10, 20, 30, 40, 50, 60, 70, 80], hasPrevious: false, hasMore: true });
  server.rows = [10, 20, 30, 35, 40, 50, 60, 70, 80, 90];
  server.requests.length = 0;
  list.invalidate();
  await list.get();
  expect([list.items, server.requests]).toEqual([
    [20, 30, 35, 40, 50, 60, 70, 80],
    [">40", ">60", "<50", "<35"],
  ]);
});

test("max drops the far page with its tags, and that page can be loaded again", async () => {
  const { list, server } = setUp({ max: 2 });
  await list.get();
  await list.loadMore();
  await list.loadMore();
  invalidateTags("row:50");
  expect([list.items, list.state]).toEqual([[70, 80, 90, 100], "fresh"]);
  await list.loadPrevious();
  server.requests.length = 0;
  list.invalidate();
  await list.get();
  expect([list.items, server.requests]).toEqual([
    [50, 60, 70, 80],
    [">60", "<70"],
  ]);
  expectLazyError(() => paged(() => [], { next() {}, max: 2 }), "INVALID_ARGUMENT", "max without previous");
  expectLazyError(() => setUp({ max: 0 }), "INVALID_ARGUMENT", "max");
});

async function setUpSlow(options?, readFirst = () => {}) {
  const gates = manualServer();
  const { list, server } = setUp(options, (direction) => readFirst() ?? gates.call({ direction }));
  watch(() => list.result);
  await gates.finish(0);
  return { list, server, ...gates };
}

test("both ends load at once and fail separately, and only a call tries a failed page again", async () => {
  const { list, server, finish } = await setUpSlow();
  const [more, earlier] = [outcomeOf(list.loadMore()), outcomeOf(list.loadPrevious())];
  expect(list.result).toMatchObject({ isLoadingMore: true, isLoadingPrevious: true });
  await finish(1, refused);
  expect([more, list.result]).toMatchObject([
    { error: refused },
    { error: refused, isLoadingMore: false, isLoadingPrevious: true },
  ]);
  await finish(2);
  invalidateTags("row:50");
  await finish(3);
  expect([earlier, list.items, list.error, server.requests]).toEqual([
    { value: undefined },
    [30, 40, 50, 60],
    undefined,
    [">40", ">60", "<50", ">40"],
  ]);
});

test("a page whose neighbour max has dropped, or whose input has changed, is no longer wanted", async () => {
  const input = signal(0);
  const { list, calls, finish } = await setUpSlow({ max: 1 }, () => void input.value);
  const outcomes = [outcomeOf(list.loadMore()), outcomeOf(list.loadPrevious())];
  await finish(1);
  await finish(2);
  expect(list.items).toEqual([70, 80]);
  outcomes.push(outcomeOf(list.loadMore()));
  input.value++;
  expect(list.result).toMatchObject({ status: "pending", items: [], hasMore: false });
  await finish(-1);
  expect([outcomes, list.items, calls.length]).toEqual([Array(3).fill({ value: undefined }), [50, 60], 5]);
});

test("a push reaches a page that is loading, moves no cursor, and a full reload keeps as many items", async () => {
  const { list, server, finish } = await setUpSlow();
  const remove = (row) =>
    list.update((pages) => pages.map((page) => ({ ...page, rows: page.rows.filter((other) => other !== row) })));
  list.loadMore();
  remove(60);
  remove(80);
  await finish(1);
  list.update(([first, last]) => [first, { ...last, rows: [70, 75, 78, 79] }]);
  expect([list.items, server.requests]).toEqual([
    [50, 70, 75, 78, 79],
    [">40", ">60"],
  ]);
  server.rows = [50, 70, 75, 78, 79, 90, 100];
  list.invalidate();
  for (const index of [2, 3, 4]) await finish(index);
  expect([list.items, list.state]).toEqual([[50, 70, 75, 78, 79, 90], "fresh"]);
});

test("with offsets, a delete reloads the pages after it", async () => {
  const rows = [1, 2, 3, 4, 5, 6, 7];
  const list = paged((_, at) => rows.slice(at, at + 2), {
    first: 0,
    next: (_, at) => at + 2,
    tags: [(page) => page.map((row) => `at:${row}`)],
  });
  for (let page = 0; page < 3; page++) await list.loadMore();
  invalidateTags(`at:${rows.splice(2, 1)}`);
  await list.get();
  expect(list.items).toEqual([1, 2, 4, 5, 6, 7]);
});

test("with poll: false, loadMore reloads no expired page", async () => {
  const clock = new ManualClock();
  const { list, server } = setUp({ clock, ttl: 10, poll: false });
  watch(() => list.items);
  await settle();
  clock.advance(20);
  await list.loadMore();
  expect(server.requests).toEqual([">40", ">60"]);
});

test.each(["hydrate", "persist"])("%s keeps the window", async (how) => {
  const [before, after] = [setUp({ max: 2 }), setUp({ max: 2 })];
  const storage = new Map();
  const saving = persist({ list: before.list }, { key: "user", storage });
  await before.list.get();
  await before.list.loadPrevious();
  await before.list.loadPrevious();
  await saving.flush();
  if (how === "hydrate") hydrate({ list: after.list }, dehydrate({ list: before.list }));
  else await persist({ list: after.list }, { key: "user", storage }).ready;
  expect([after.list.cached.length, after.list.hasPrevious, after.list.hasMore]).toEqual([2, false, true]);
  after.list.invalidate();
  await after.list.get();
  expect([after.list.items, after.server.requests]).toEqual([
    [10, 20, 30, 40],
    ["<50", "<30"],
  ]);
});

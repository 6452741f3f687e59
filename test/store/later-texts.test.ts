// Which value wins when a text reaches a page that has a life of its own.
import { defineStore, entity, invalidateTags, lazyAsync, mutation, paged, signal } from "lazy-signals";
import { dehydrate, hydrate } from "lazy-signals/storage";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { manualServer } from "../support/loads.ts";
import { watch } from "../support/observe.ts";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());
const wait = (ms = 10) => vi.advanceTimersByTime(ms);

const createStore = defineStore((load) => {
  const [id, locale, rows] = [signal(1), signal("en"), entity("row")];
  const tags = ["user", rows.in((value) => value.row)];
  const user = lazyAsync((context) => load({ ...context, id: id.value }), { tags, ttl: 1000, poll: false });
  const feed = paged((_, page) => [page], { first: 1, next: (_, page) => page + 1 });
  const rename = mutation(() => new Promise(() => {}), { preview: (show) => show(user, () => "preview") });
  return { id, locale, rows, user, feed, rename };
});

async function textOf(value, prepare = () => {}) {
  wait();
  const server = createStore(() => value);
  await prepare(server);
  await server.user.get();
  return dehydrate(server);
}

async function pageWith(value) {
  wait();
  const page = createStore(() => value);
  await page.user.get();
  return page;
}

const summary = ({ user }) => [user.cached, user.state];

test("the newer value wins, and is stale if the page had loaded another", async () => {
  const earlier = await pageWith("page");
  const [same, text] = [await pageWith("server"), await textOf("server")];
  const later = await pageWith("page");
  for (const page of [earlier, same, later]) hydrate(page, text);
  expect([earlier, same, later].map(summary)).toEqual([
    ["server", "stale"],
    ["server", "fresh"],
    ["page", "stale"],
  ]);
});

test("a later text replaces an earlier one, and a repeated or older one does nothing", async () => {
  const [first, second] = [await textOf("first"), await textOf("second")];
  const page = createStore(expect.fail);
  const seen = [first, second, first, second].map((text) => hydrate(page, text) ?? summary(page).join());
  expect(seen).toEqual(["first,fresh", "second,fresh", "second,fresh", "second,fresh"]);
});

test("a text that has waited is not taken as new", async () => {
  const [text, page] = [await textOf("old"), createStore(expect.fail)];
  wait(1000);
  hydrate(page, text);
  expect([page.user.staleReason.kind, Date.now() - page.user.updatedAt]).toEqual(["expired", 1000]);
});

test.each([
  ["invalidated it", (page) => page.user.invalidate()],
  ["invalidated its tag", () => invalidateTags("user")],
  ["had a push for it", (page) => page.user.update((old) => old)],
  ["had a push for its row", (page) => page.rows.merge({ id: 7, name: "pushed" })],
])("it arrives stale if the page has %s, and fresh again once the page has reloaded", async (_, change) => {
  const value = { row: { id: 7 } };
  const page = createStore(() => value);
  change(page);
  hydrate(page, await textOf(value));
  expect(page.user.state).toBe("stale");
  await page.user.get();
  hydrate(page, await textOf(value));
  expect(page.user.state).toBe("fresh");
});

test("a text that has a pushed row already arrives fresh", async () => {
  const [page, row] = [createStore(expect.fail), { id: 7, name: "pushed" }];
  page.rows.merge(row);
  hydrate(page, await textOf({ row }));
  expect(page.user.state).toBe("fresh");
});

test("a pending write and a longer list stay", async () => {
  const page = await pageWith("page");
  page.rename();
  await page.feed.get();
  await page.feed.loadMore();
  hydrate(page, await textOf("server", ({ feed }) => feed.get()));
  expect([page.user.cached, page.user.confirmed, page.feed.cached, page.feed.state]).toEqual([
    "preview",
    "page",
    [[1], [2]],
    "fresh",
  ]);
});

test.each([
  [0, true],
  [1000, false],
])("after %i ms, a text aborts the running load: %s", async (delay, isAborted) => {
  const [text, server] = [await textOf("server"), manualServer()];
  const page = createStore(server.call);
  const seen = watch(() => page.user.value);
  wait(delay);
  hydrate(page, text);
  await server.finish(0, "loaded");
  expect([server.aborted(), seen]).toEqual([[isAborted], [undefined, "server", ...(isAborted ? [] : ["loaded"])]]);
});

test("a value from other inputs replaces nothing, and is in cached but not in result", async () => {
  const [empty, loaded] = [createStore(manualServer().call), await pageWith("page")];
  const text = await textOf("for 1");
  for (const page of [empty, loaded]) {
    page.id.value = 2;
    hydrate(page, text);
  }
  expect([empty.user.cached, empty.user.result.status, loaded.user.cached]).toEqual(["for 1", "pending", "page"]);
});

test("a later text sets a signal only if its server changed it, or a value in it depends on it", async () => {
  const page = createStore(expect.fail);
  const change = ({ id, locale }) => Object.assign(id, { value: 2 }) && Object.assign(locale, { value: "nb" });
  hydrate(page, await textOf("for 2", change));
  hydrate(page, await textOf("for 1"));
  expect([page.id.value, page.locale.value, ...summary(page)]).toEqual([1, "nb", "for 1", "fresh"]);
});

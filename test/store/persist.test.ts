import "fake-indexeddb/auto";
import { readFileSync } from "node:fs";
import { closeStore, family, signal, tracked } from "lazy-signals";
import { persist } from "lazy-signals/storage";
import { afterEach, describe, expect, test, vi } from "vitest";
import { captureReports, expectLazyError, settle } from "../support/observe.ts";
import { createLoadedStore, createStore } from "../support/stores.ts";

afterEach(() => void vi.useRealTimers());

/** A `Map` is a synchronous storage as it is. */
function slow(map) {
  return Object.fromEntries(
    ["keys", "get", "set", "delete"].map((method) => [method, async (...args) => map[method](...args)]),
  );
}

async function open(store, storage, options = {}) {
  const persistence = persist(store, { key: "user:1", storage, ...options });
  await persistence.ready;
  return persistence;
}

async function filled(options = {}) {
  const storage = new Map();
  await (await open(await createLoadedStore(), storage, options)).flush();
  return storage;
}

function expectRestored(store) {
  expect([store.filter.value, store.draft.patch, store.title.cached, store.feed.cached]).toEqual([
    "all",
    { title: "typed" },
    "ALL for Ann",
    [["all1"], ["all2"]],
  ]);
  const member = store.echo.find({ since: new Date(5) });
  expect([store.title.staleReason.detail, member.state, store.log.take()]).toEqual(["restored", "stale", []]);
}

describe.each([
  ["a synchronous storage", () => new Map()],
  ["an asynchronous one", () => slow(new Map())],
  ["IndexedDB", () => undefined],
])("with %s", (_, createStorage) => {
  test("a store comes back, with its loads stale, until it is cleared", async () => {
    const storage = createStorage();
    const first = await createLoadedStore();
    const persistence = await open(first, storage);
    closeStore(first);
    await persistence.flush();
    const [second, otherUser, third] = [createStore(), createStore(), createStore()];
    await open(otherUser, storage, { key: "user:10" });
    const again = await open(second, storage);
    expectRestored(second);
    second.filter.value = "pending";
    await again.clear();
    second.filter.value = "after";
    await open(third, storage);
    expect([third.filter.value, third.title.cached, otherUser.title.cached]).toEqual(["open", undefined, undefined]);
  });
});

test("one change writes one entry, and neither a clean record nor what is omitted is stored", async () => {
  const storage = new Map();
  const store = createStore();
  const { flush } = await open(store, storage, { omit: ["session.token"] });
  const set = vi.spyOn(storage, "set");
  store.session.token.value = "new";
  for (const title of ["b", "c"]) store.draft.data.title = title;
  await flush();
  expect(set).toHaveBeenCalledTimes(1);
  await store.draft.save(() => {});
  await flush();
  expect(storage.size).toBe(0);
});

test("a slow restore loses to a write and a load, is merged with an edit, and a draft is rebased onto a newer baseline", async () => {
  const storage = slow(await filled());
  const [busy, rebased] = [createStore(), createStore()];
  rebased.draft.rebase({ title: "a", rows: [] });
  await open(rebased, storage);
  const { ready } = persist(busy, { key: "user:1", storage });
  busy.filter.value = "mine";
  busy.draft.data.rows.pop();
  busy.user.set("Bo");
  await ready;
  expect([busy.filter.value, busy.draft.snapshot, busy.user.value]).toEqual([
    "mine",
    { title: "typed", rows: [] },
    "Bo",
  ]);
  expect([rebased.draft.snapshot, rebased.draft.patch]).toEqual([{ title: "typed", rows: [] }, { title: "typed" }]);
});

test("two tabs keep each other's drafts, and a deleted member's draft goes", async () => {
  const storage = new Map();
  const make = () => ({ drafts: family(() => tracked({ text: "" })) });
  const [left, right, later] = [make(), make(), make()];
  for (const tab of [left, right]) await open(tab, storage);
  for (const id of [1, 3]) left.drafts(id).data.text = "left";
  await settle();
  for (const id of [1, 2]) right.drafts(id).data.text = "right";
  await settle();
  for (const id of [1, 2]) left.drafts(id).revert();
  left.drafts.delete(3);
  await settle();
  await open(later, storage);
  expect([1, 2, 3].map((id) => later.drafts(id).data.text)).toEqual(["right", "right", ""]);
});

test("loads are dropped after maxAge, and drafts never", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const storage = await filled();
  vi.setSystemTime(Date.now() + 8 * 864e5);
  const store = createStore();
  await open(store, storage);
  expect([store.title.cached, store.draft.data.title, storage.size]).toEqual([undefined, "typed", 2]);
});

test("another version is left where it is, or goes through migrate", async () => {
  const storage = new Map();
  const [first, second, third, fourth] = [1, 2, 3, 4].map(() => ({ size: signal() }));
  const { flush } = await open(first, storage);
  first.size.value = 5;
  await flush();
  await open(second, storage, { version: 2 });
  await open(third, storage, { version: 2, migrate: (...args) => args.join() });
  await open(fourth, storage, { version: 2 });
  expect([second, third, fourth].map(({ size }) => size.value)).toEqual([undefined, "size,5,1", "size,5,1"]);
  expect(storage.size).toBe(1);
});

test("a corrupt entry, a full quota and a storage that hangs are reported, and the app goes on", async () => {
  const reports = captureReports();
  const storage = await filled();
  storage.set(
    [...storage.keys()].find((name) => name.endsWith("filter")),
    "{",
  );
  const store = createStore();
  const { flush } = await open(store, storage);
  storage.set = () => {
    throw new Error("quota");
  };
  store.filter.value = store.draft.data.title += "!";
  await flush();
  vi.useFakeTimers();
  const { ready } = persist({}, { key: "hung", storage: { ...slow(new Map()), keys: () => new Promise(() => {}) } });
  await Promise.all([ready, vi.advanceTimersByTimeAsync(5000)]);
  expect([reports.map(({ code, message }) => code ?? message), store.filter.value]).toEqual([
    ["INVALID_DATA", "quota", "INVALID_STATE"],
    "typed!",
  ]);
});

test.each([[undefined], [{}], [{ key: "a", storage: {} }], [{ key: "a", maxAge: "long" }]])(
  "the options %j are refused",
  (options) => {
    expectLazyError(() => persist({}, options), "INVALID_ARGUMENT", "persist");
  },
);

test("entries of version 1 open", async () => {
  const storage = new Map(JSON.parse(readFileSync(new URL("fixtures/entries-1.txt", import.meta.url), "utf8")));
  const store = createStore();
  await open(store, storage, { maxAge: Infinity });
  expectRestored(store);
});

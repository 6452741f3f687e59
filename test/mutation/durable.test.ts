import { closeStore, defineStore, inspect, lazyAsync, ManualClock, mutation } from "lazy-signals";
import { persist } from "lazy-signals/storage";
import { expect, onTestFinished, test } from "vitest";
import { manualServer, outcomeOf } from "../support/loads.ts";
import { captureReports, settle } from "../support/observe.ts";

const withStatus = (status) => Object.assign(new Error(`status ${status}`), { status });

function openPage(storage, options = {}) {
  const [server, clock] = [manualServer(), new ManualClock(0)];
  const store = defineStore(
    () => {
      const todos = lazyAsync(() => new Promise(() => {}));
      todos.set([]);
      const preview = (show, text) => show(todos, (old) => [...old, text]);
      const add = mutation((text) => server.call({ text }), { durable: true, preview, retry: options.retry });
      return { todos, add, like: mutation((text) => server.call({ text }), { durable: true }) };
    },
    { clock },
  )();
  onTestFinished(() => closeStore(store));
  const persistence = storage && persist(store, { key: "ann", storage, omit: ["todos"], ...options.persist });
  return { ...store, ...server, store, clock, persistence, sent: () => server.calls.map(({ text }) => text) };
}

test("calls go out in order across mutations, and after a reload are pending again with their previews", async () => {
  const storage = new Map();
  const first = openPage(storage);
  const outcomes = [first.add("a"), first.like("b"), first.add("c")].map(outcomeOf);
  expect([storage.size, first.sent()]).toEqual([3, ["a"]]);
  await first.finish(0, new TypeError("Failed to fetch"));
  closeStore(first.store);
  await settle();
  expect(outcomes.map(({ error }) => error.code)).toEqual(Array(3).fill("INVALID_STATE"));

  const otherUser = openPage(storage, { persist: { key: "bo" } });
  const second = openPage(storage);
  second.like("d");
  expect([second.todos.value, second.add.pending, otherUser.sent()]).toEqual([["a", "c"], [["a"], ["c"]], []]);
  for (const index of [0, 1, 2, 3]) await second.finish(index, "ok");
  expect([second.sent(), storage.size]).toEqual([["a", "b", "c", "d"], 0]);
});

test.each([
  new TypeError("Failed to fetch"),
  new DOMException("slow", "TimeoutError"),
  Object.assign(new Error("Network Error"), { request: {} }),
  Object.assign(new Error("bad gateway"), { request: {}, response: { status: 502 } }),
  ...[0, 401, 408, 429, 500].map(withStatus),
])("a call waits and is tried again after %s, also without persist", async (error) => {
  const { add, todos, finish, clock, sent } = openPage();
  const outcome = outcomeOf(add("a"));
  await finish(0, error);
  expect([add.isWaiting, add.error, todos.value, outcome]).toEqual([true, error, ["a"], {}]);
  clock.advance(60_000);
  await finish(1, "ok");
  expect([add.isWaiting, add.error, sent(), outcome]).toEqual([false, undefined, ["a", "a"], { value: "ok" }]);
});

test("a refused call loses its preview, blocks no other, and can be tried again or discarded after a reload", async () => {
  const storage = new Map();
  const first = openPage(storage);
  for (const text of ["a", "b"]) first.add(text);
  for (const index of [0, 1]) await first.finish(index, withStatus(422));
  expect([first.todos.value, first.add.failed.map(({ args }) => args)]).toEqual([[], [["a"], ["b"]]]);
  closeStore(first.store);

  const { add, finish, sent } = openPage(storage);
  const [a, b] = add.failed;
  expect([{ ...a.error, message: a.error.message }, sent()]).toEqual([
    { name: "Error", message: "status 422", status: 422 },
    [],
  ]);
  add("c");
  a.retry();
  a.retry();
  b.discard();
  for (const index of [0, 1]) await finish(index, "ok");
  expect([sent(), add.failed, storage.size]).toEqual([["c", "a"], [], 0]);
});

test("closing a store that has a waiting call starts no load", async () => {
  const { add, todos, finish, store } = openPage(new Map());
  todos.subscribe(() => {});
  add("a");
  await finish(0, withStatus(503));
  const events = [];
  onTestFinished(inspect(({ type }) => events.push(type)));
  closeStore(store);
  await settle();
  expect(events).toEqual(["invalidated", "reset"]);
});

test("retry.attempts sets a limit", async () => {
  const { add, finish, clock } = openPage(undefined, { retry: { attempts: 1 } });
  add("a");
  await finish(0, withStatus(503));
  clock.advance(60_000);
  await finish(1, withStatus(503));
  expect([add.isPending, add.failed.length]).toEqual([false, 1]);
});

test("a call of another version waits for a migrate, and a corrupt one is reported and never sent", async () => {
  const reports = captureReports();
  const storage = new Map();
  const first = openPage(storage);
  for (const text of ["a", "b"]) first.add(text);
  await first.finish(0, withStatus(500));
  closeStore(first.store);
  const [name, text] = [...storage][0];
  storage.set(name, text.slice(0, -9));

  const second = openPage(storage, { persist: { version: 2 } });
  expect([second.sent(), storage.size, reports.map(({ code }) => code)]).toEqual([
    [],
    2,
    ["INVALID_DATA", "INVALID_DATA"],
  ]);
  closeStore(second.store);
  const third = openPage(storage, { persist: { version: 2, migrate: (path, [old]) => [`${path} ${old}`] } });
  expect(third.sent()).toEqual(["add b"]);
});

test("a call is sent though the storage is broken, and the handle says that it is not stored", async () => {
  captureReports();
  const full = new Error("quota");
  const storage = Object.assign(new Map(), {
    set() {
      throw full;
    },
  });
  const { add, sent, finish, persistence } = openPage(storage);
  add("a");
  await settle();
  expect([sent(), persistence.isStored.value, persistence.error.value]).toEqual([["a"], false, full]);
  await finish(0, "ok");
  expect([persistence.isStored.value, persistence.error.value]).toEqual([true, undefined]);
});

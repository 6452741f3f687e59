import { AsyncLocalStorage } from "node:async_hooks";
import {
  closeStore,
  defineStore,
  effect,
  family,
  invalidateTags,
  lazy,
  lazyAsync,
  listen,
  ManualClock,
  mutation,
  paged,
  revalidate,
  signal,
  syncTags,
  tracked,
} from "lazy-signals";
import { describe, expect, onTestFinished, test } from "vitest";
import { manualLazy, manualServer, outcomeOf, turn } from "../support/loads.ts";
import { collectGarbage } from "../support/memory.ts";
import { expectingNoReports, expectLazyError, settle, watch } from "../support/observe.ts";
import { createRandom, forEachSeed } from "../support/random.ts";

const refused = new Error("refused");
const AT_ONCE = { attempts: 3, delay: () => 0 };

describe("defaults", () => {
  test("retries are not multiplied along a chain, and each failure is heard once, by its path", async () => {
    const heard = [];
    const requests = { token: 0, own: 0, page: 0, write: 0 };
    const fail = (name) => () => ++requests[name] && Promise.reject(new Error(name));
    const store = defineStore(
      () => {
        const token = lazyAsync(fail("token"));
        const me = lazyAsync(() => token.get());
        return {
          auth: { token },
          user: family(() => lazyAsync(async () => (await me.get()).name)),
          own: family(() => lazyAsync(fail("own"), { retry: 0 })),
          feed: paged(fail("page"), { next() {} }),
          save: mutation(fail("write")),
          saveAsMe: mutation(() => me.get()),
        };
      },
      {
        retry: AT_ONCE,
        onError: (error, { name, store: given }) => heard.push([name, error.message, given === store]),
      },
    )();
    for (const ask of [
      () => store.user(1).get(),
      () => store.own(7).get(),
      () => store.feed.get(),
      store.save,
      store.saveAsMe,
    ]) {
      await expect(ask()).rejects.toThrow();
    }
    await settle();
    expect(requests).toEqual({ token: 8, own: 1, page: 4, write: 1 });
    expect(heard).toEqual([
      ["auth.token", "token", true],
      ["own(7)", "own", true],
      ["feed", "page", true],
      ["save", "write", true],
      ["auth.token", "token", true],
    ]);
  });

  test("the nearest clock wins, also for what is made later", async () => {
    const [outer, inner] = [new ManualClock(), new ManualClock()];
    const part = () => ({ made: lazy(() => lazyAsync(() => 1, { ttl: 10 })) });
    const store = defineStore(() => ({ ...part(), inner: defineStore(part, { clock: inner })() }), { clock: outer })();
    const lazies = [store.made.value, store.inner.made.value];
    await Promise.all(lazies.map((each) => each.get()));
    inner.advance(10);
    expect(lazies.map((each) => each.state)).toEqual(["fresh", "stale"]);
  });

  test("misuse is named, and a factory that throws leaves no effect running", () => {
    const count = signal(0);
    let runs = 0;
    expectLazyError(() => defineStore(() => ({}), { retries: 1 }), "INVALID_ARGUMENT", "retries");
    expectLazyError(
      defineStore(async () => ({})),
      "INVALID_ARGUMENT",
      "synchronous",
    );
    expect(defineStore(() => effect(() => void [count.value, runs++]) && JSON.parse("{"))).toThrow(SyntaxError);
    count.value++;
    expect(runs).toBe(1);
  });
});

test("a mutation's tags reach its own store, unowned lazies and other processes, and invalidateTags reaches all", async () => {
  const sent = [];
  onTestFinished(syncTags({ send: (text) => void sent.push(JSON.parse(text).tags), subscribe: () => () => {} }));
  const part = () => ({
    rows: lazy(() => 1, { tags: ["rows"] }),
    save: mutation(() => {}, { invalidates: () => "rows" }),
  });
  const createStore = defineStore(() => ({ ...part(), inner: defineStore(part)() }));
  const [mine, theirs, unowned] = [createStore(), createStore(), part()];
  const reached = async (act) => {
    const all = [mine, mine.inner, theirs, unowned].map(({ rows }) => rows);
    for (const each of all) each.value;
    await act();
    return all.map((each) => each.state === "stale");
  };
  expect([await reached(mine.inner.save), sent]).toEqual([[true, true, false, true], [["rows"]]]);
  for (const act of [unowned.save, () => invalidateTags("rows")])
    expect(await reached(act)).toEqual([true, true, true, true]);
});

describe("closeStore", () => {
  test.each([
    ["itself", (store) => store],
    ["a plain object around it", (store) => ({ stores: new Map([[1, store]]) })],
  ])("given %s, closes all that a store owns and nothing else", async (_, wrap) => {
    const [count, log] = [signal(0), []];
    const shared = lazyAsync(() => 1);
    const sharedMembers = family(() => lazyAsync(() => 2));
    let hidden;
    const store = defineStore(() => {
      hidden = lazyAsync(() => 3);
      effect(() => void log.push(`effect ${count.value}`));
      listen(shared, ({ type }) => log.push(type));
      return {
        shared,
        member: sharedMembers(1),
        later: family(() => lazyAsync(() => 4)),
        inner: defineStore(() => ({ own: lazyAsync(() => 5) }))(),
      };
    })();
    const early = store.later(1);
    closeStore(wrap(store));
    count.value++;
    const outcomes = await Promise.allSettled(
      [shared, store.member, hidden, early, store.later(2), store.inner.own].map((each) => each.get()),
    );
    expect(outcomes.map(({ value, reason }) => value ?? reason.code)).toEqual([
      1,
      2,
      ...Array(4).fill("INVALID_STATE"),
    ]);
    expect([log, hidden.result]).toMatchObject([
      ["effect 0"],
      { status: "failed", isLoading: false, error: { code: "INVALID_STATE" } },
    ]);
  });

  test("closing an inner store leaves the outer one, and its tags", async () => {
    const part = () => ({ rows: lazyAsync(() => 1, { tags: ["nested"] }) });
    const store = defineStore(() => ({ ...part(), inner: defineStore(part)() }))();
    await store.rows.get();
    closeStore(store.inner);
    invalidateTags("nested");
    expect([store.rows.state, store.inner.rows.result.status]).toEqual(["stale", "failed"]);
  });

  test("it and revalidate look inside a Map and a Set", async () => {
    const [first, second] = [lazyAsync(() => 1), lazyAsync(() => 2)];
    const store = { byId: new Map([[1, first]]), all: new Set([{ second }]) };
    await Promise.all([first.get(), second.get()]);
    revalidate(store);
    expect([first.state, second.state]).toEqual(["stale", "stale"]);
    closeStore(store);
    expect([first.error.code, second.error.code]).toEqual(["INVALID_STATE", "INVALID_STATE"]);
  });

  test("a record's queued save is not sent", async () => {
    const [draft, server] = [tracked({ text: "" }), manualServer()];
    const outcomes = ["a", "b"].map(
      (text) => Object.assign(draft.data, { text }) && outcomeOf(draft.save(server.call)),
    );
    closeStore({ draft });
    await server.finish(0);
    expect([server.calls.length, outcomes, draft.isSaving, draft.patch]).toMatchObject([
      1,
      [{ value: [] }, { error: { code: "INVALID_STATE" } }],
      false,
      { text: "b" },
    ]);
  });
});

test("a record that its family has dropped stops following, until its key gives it again", async () => {
  const { subject, calls, finish } = manualLazy();
  const draft = family(
    (id) => {
      const record = tracked({ text: "" });
      if (id === 1) record.follow(subject);
      return record;
    },
    { max: 1 },
  );
  const first = draft(1);
  await finish(0, { text: "a" });
  draft(2);
  await settle();
  subject.invalidate();
  expect(calls).toHaveLength(1);
  draft(1);
  await finish(1, { text: "b" });
  expect(first.data.text).toBe("b");
});

describe("on a server", () => {
  const request = new AsyncLocalStorage();

  test("a load runs as the caller that asked, and one that an effect starts where the lazy was made", async () => {
    const ranAs = [];
    const load = async () => void ranAs.push(request.getStore());
    const members = request.run("maker", () => family(() => lazyAsync(load, { tags: ["who"] })));
    const subject = request.run("first reader", () => members(1));
    await request.run("caller", () => subject.get());
    subject.invalidate();
    request.run("direct reader", () => subject.value);
    await settle();
    request.run("effect", () => watch(() => subject.value));
    request.run("writer", () => invalidateTags("who"));
    expect(ranAs).toEqual(["caller", "direct reader", "maker"]);
  });

  async function simulate(seed) {
    const random = createRandom(seed);
    const clock = new ManualClock();
    const [answers, wrong, promises, closed] = [[], [], [], []];
    const check = (user, what) =>
      request.getStore() === user || wrong.push(`${what} of ${user} ran as ${request.getStore()}`);
    const ask = (user, what) => {
      check(user, what);
      return new Promise((resolve, reject) => answers.push(() => (random.oneIn(4) ? reject(refused) : resolve(user))));
    };
    const createStore = (user) => {
      const me = lazyAsync(() => ask(user, "me"), { tags: ["me"], ttl: 500, clock, retry: 1 });
      const row = family((id) =>
        lazyAsync(async () => `${await me.get()} ${await ask(user, "row")}`, { tags: [`row:${id}`] }),
      );
      const shown = lazyAsync(() => ask(user, `shown with ${me.value}`));
      const feed = paged(async () => [await ask(user, "page")], {
        first: 0,
        next: (_, at) => at + 1,
        tags: ["me"],
        clock,
        retry: 1,
      });
      const save = mutation(() => ask(user, "save"), {
        preview: (show) => show(me, (old) => old),
        invalidates: () => ["me", "row:0"],
        ...{ queue: () => 1, retry: 1, clock },
      });
      const draft = tracked({ count: 0 });
      listen(me, () => check(user, "listener"));
      if (random.oneIn(2)) effect(() => void [row(0).value, shown.value, feed.items]);
      return { user, me, row, shown, feed, save, draft };
    };
    const makers = [
      createStore,
      defineStore(createStore, { retry: 1, clock, onError: (_, { store }) => check(store.user, "onError") }),
    ];
    const stores = [];
    let users = 0;
    const actions = [
      (store) => promises.push(random.pick([store.me, store.row(random.below(2)), store.shown, store.feed]).get()),
      (store) => store.row(1).value,
      (store) => promises.push(store.feed.loadMore()),
      (store) => promises.push(store.save()),
      (store) =>
        ++store.draft.data.count && promises.push(store.draft.save(() => ask(store.user, "draft")).catch(() => {})),
      () => invalidateTags(random.pick(["me", "row:0", "row:1"])),
      () => clock.advance(400),
      ...Array(6).fill(() => answers.splice(random.below(answers.length || 1), 1)[0]?.()),
    ];
    function close() {
      const store = stores.shift();
      closeStore(store);
      if (store.isDefined) closed.push(new WeakRef(store.me));
    }
    for (let step = 0; step < 120; step++) {
      if (stores.length < 3) {
        const [user, make] = [`user ${++users}`, random.pick(makers)];
        stores.push(Object.assign(request.run(user, make, user), { isDefined: make !== createStore }));
      }
      const store = random.pick(stores);
      request.run(store.user, random.pick(actions), store);
      if (random.oneIn(30)) close();
      if (random.oneIn(2)) await settle();
    }
    while (stores.length) close();
    for (let left = 3; left > 0; left--) for (const answer of answers.splice(0)) await settle(answer());
    await Promise.allSettled(promises.splice(0));
    expect(wrong).toEqual([]);
    return closed;
  }

  test("among many requests, nothing runs as another, and each closed store is collected", {
    timeout: 3_600_000,
  }, async () => {
    const closed = [];
    await forEachSeed(
      process.env.MODEL_SEEDS ?? 60,
      expectingNoReports(async (seed) => closed.push(...(await simulate(seed)))),
    );
    await turn();
    await collectGarbage();
    expect([closed.length > 50, closed.filter((reference) => reference.deref()).length]).toEqual([true, 0]);
  });
});

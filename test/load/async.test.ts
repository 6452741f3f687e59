import { once } from "node:events";
import { createServer } from "node:http";
import { computed, family, invalidateTags, lazy, lazyAsync, ManualClock, signal } from "lazy-signals";
import { describe, expect, onTestFinished, test } from "vitest";
import { createHostClock } from "../support/clocks.ts";
import { createLog, eventsOf, expectLazyError, manualCalls, settle, WAYS, watch } from "../support/observe.ts";

function setUp(options?, readFirst = () => {}) {
  const { calls, call } = manualCalls();
  const subject = lazyAsync((...args) => {
    readFirst();
    return call(...args);
  }, options);
  const aborted = () => calls.map(({ signal }) => signal.aborted);
  async function finish(index, value) {
    if (value instanceof Error) calls[index].reject(value);
    else calls[index].resolve(value);
    await settle();
  }
  return { subject, calls, aborted, finish };
}
const statusOf = ({ state, isLoading, cached }) => [state, isLoading, cached];
const refused = new Error("refused");

describe("loading", () => {
  test("a loader can pass its context on as a copy", async () => {
    let copy;
    const subject = lazyAsync((context) => {
      // The reset below makes its reader load again.
      copy ??= { ...context };
      return new Promise(() => {});
    });
    const stop = subject.subscribe(() => {});
    copy.partial("so far");
    expect([subject.cached, copy.track(() => 1), copy.signal.aborted]).toEqual(["so far", 1, false]);
    subject.reset();
    expect(copy.signal.aborted).toBe(true);
    stop();
  });

  test("state and isLoading are two axes, and the last good value stays", async () => {
    const { subject, calls, finish } = setUp();
    const events = eventsOf(subject);
    expect([statusOf(subject), subject.error, calls]).toEqual([["empty", false, undefined], undefined, []]);
    expect([subject.value, statusOf(subject)]).toEqual([undefined, ["empty", true, undefined]]);
    await finish(0, "a");
    subject.invalidate("why");
    expect([subject.value, statusOf(subject), calls[1].previous]).toEqual(["a", ["stale", true, "a"], "a"]);
    expect(subject.staleReason).toEqual({ kind: "manual", detail: "why" });
    await finish(1, refused);
    expect([subject.value, statusOf(subject), subject.error]).toEqual(["a", ["failed", false, "a"], refused]);
    subject.get();
    expect(statusOf(subject)).toEqual(["failed", true, "a"]);
    await finish(2, "b");
    expect([statusOf(subject), subject.error]).toEqual([["fresh", false, "b"], undefined]);
    expect(events).toEqual(["loading", "computed", "invalidated", "loading", "failed", "loading", "computed"]);
  });

  test("100 callers share one load", async () => {
    const { subject, calls, finish } = setUp();
    const answers = Array.from({ length: 100 }, () => subject.get());
    await finish(0, "a");
    expect([await Promise.all(answers), await subject.get(), calls.length]).toEqual([Array(100).fill("a"), "a", 1]);
  });

  test("a watched one that fails does not loop, and its reader is not woken", async () => {
    const { subject, calls, finish } = setUp();
    const seen = watch(() => subject.value);
    watch(() => [subject.get(), subject.promise]);
    await finish(0, refused);
    expect([calls.length, seen]).toEqual([1, [undefined]]);
  });

  test("a loader that throws at once or returns a plain value behaves as a promise would", async () => {
    const plain = lazyAsync(() => 5);
    const throwing = lazyAsync(() => JSON.parse("{"));
    expect([plain.value, plain.isLoading, throwing.value, throwing.state]).toEqual([
      undefined,
      true,
      undefined,
      "empty",
    ]);
    await expect(plain.get()).resolves.toBe(5);
    await expect(throwing.get()).rejects.toThrow(SyntaxError);
  });

  test("promise is one object, failed or not, until something changes", async () => {
    const { subject, finish } = setUp();
    const seen = watch(() => subject.promise);
    await finish(0, refused);
    await expect(subject.promise).rejects.toBe(refused);
    expect(subject.promise).toBe(seen[0]);
    subject.get();
    await finish(1, "a");
    subject.set("b");
    subject.invalidate();
    await finish(2, "c");
    expect(await Promise.all(seen.slice(1))).toEqual(["a", "b", "c"]);
  });

  test("ttl counts from arrival, and a subscribed reader reloads at each expiry", async () => {
    const clock = new ManualClock();
    const { subject, calls, finish } = setUp({ ttl: 10, clock });
    watch(() => subject.value);
    clock.advance(50);
    await finish(0, "a");
    clock.advance(9);
    expect(calls).toHaveLength(1);
    clock.advance(1);
    expect([calls.length, subject.staleReason]).toEqual([2, { kind: "expired" }]);
  });

  test("a value that arrives expired answers its awaiters, and starts no loop", async () => {
    let loads = 0;
    const token = lazyAsync(() => ++loads, { ttl: 0 });
    expect([await token.get(), token.state, await token.get()]).toEqual([1, "stale", 2]);
    const user = lazyAsync(async ({ track }) => [await token.get(), await track(() => token.get())]);
    expect(await user.get()).toEqual([3, 3]);
    expect(await user.get()).toEqual([4, 4]);
    watch(() => [user.value, token.value]);
    await settle();
    await settle();
    expect(loads).toBe(5);
  });

  test.each([
    ["stays expired", 0, [2, 3, [1, 2], [1, 3]]],
    ["lasts the second time", (value) => (value > 1 ? 1e6 : 0), [4, 2, [2, 2], [2, 2]]],
  ])("loaders that await an expired token twice come to rest, when it %s", async (_, ttl, expected) => {
    let [loads, tokens] = [0, 0];
    const token = lazyAsync(async () => ++tokens, { ttl });
    const askTwice = (pauses) =>
      lazyAsync(async () => {
        loads++;
        const first = await token.get();
        for (let pause = 0; pause < pauses; pause++) await settle();
        return [first, await token.get()];
      });
    const [quick, slow] = [askTwice(1), askTwice(4)];
    watch(() => [quick.value, slow.value]);
    for (let turn = 0; turn < 20; turn++) await settle();
    expect([loads, tokens, quick.value, slow.value]).toEqual(expected);
  });

  describe.each(["isLoading", "state", "error", "updatedAt"])("a loader that reads its own %s", (property) => {
    test.each(WAYS)("does not depend on it, $way", async ({ follow }) => {
      let loads = 0;
      const subject = lazyAsync(async () => [subject[property], ++loads][1]);
      follow(subject);
      expect(await subject.get()).toBe(1);
      await settle();
      expect([loads, subject.state]).toEqual([1, "fresh"]);
    });

    test("through a computed fails with the cycle", async () => {
      const shown = computed(() => subject[property]);
      const subject = lazyAsync(async () => shown.value, { name: "user" });
      watch(() => subject.value);
      await settle();
      expect([subject.error.code, subject.error.message]).toEqual(["CYCLE", expect.stringContaining("user → user")]);
    });
  });

  test.each([
    ["retry", { retry: -1 }],
    ["retry", { retry: 1.5 }],
    ["retry", { retry: "3" }],
    ["retry", { retry: { attempts: NaN } }],
    ["retry", { retry: { attempts: 1, delay: "1s" } }],
    ["retry", { retry: { tries: 1 } }],
    ["concurrency", { concurrency: "latest" }],
    ["cacheErrors", { cacheErrors: true }],
  ])("a bad %s is rejected: %j", (option, options) => {
    expectLazyError(() => lazyAsync(() => 1, { name: "mine", ...options }), "INVALID_ARGUMENT", '"mine"', option);
  });
});

describe.each(WAYS)("invalidation during a load, $way", ({ follow, via }) => {
  const routes = {
    manual: ({ subject }) => subject.invalidate(),
    tag: () => invalidateTags("during"),
    dependency: ({ source }) => source.value++,
    reset: ({ subject }) => subject.reset(),
  };
  function setUpFollowed() {
    const source = signal(0);
    const input = via(source);
    const parts = setUp({ tags: ["during"] }, () => input.value);
    follow(parts.subject);
    onTestFinished(() => parts.subject.override("done"));
    return { ...parts, source };
  }

  test.each(Object.entries(routes))("by %s: an awaiter gets the result of a later load", async (_, invalidate) => {
    const parts = setUpFollowed();
    const answer = parts.subject.get();
    invalidate(parts);
    expect(parts.aborted()).toEqual([true, false]);
    await parts.finish(0, "old");
    expect(parts.subject.cached).toBeUndefined();
    await parts.finish(1, "new");
    expect(await answer).toBe("new");
  });

  test.each(Object.entries(routes))("by %s: with nobody waiting, nothing loads until a read", async (_, invalidate) => {
    const parts = setUpFollowed();
    parts.subject.value;
    invalidate(parts);
    await parts.finish(0, "old");
    expect([parts.aborted(), statusOf(parts.subject)]).toEqual([[true], ["empty", false, undefined]]);
    parts.subject.value;
    expect(parts.aborted()).toEqual([true, false]);
  });

  test("a dependency that turns out equal starts and aborts nothing", async () => {
    const source = signal(0);
    const parity = via(computed(() => source.value % 2));
    const { subject, aborted, finish } = setUp({}, () => parity.value);
    follow(subject);
    const answer = subject.get();
    source.value = 2;
    await finish(0, "a");
    source.value = 4;
    expect([await answer, await subject.get(), aborted()]).toEqual(["a", "a", [false]]);
  });
});

describe("interruptions", () => {
  test("assigning value sets it", () => {
    const { subject, calls } = setUp();
    subject.value = 1;
    expect([subject.value, subject.state, calls]).toEqual([1, "fresh", []]);
  });

  test("a member whose load is abandoned is idle again", async () => {
    const user = family(() => setUp().subject, { max: 0 });
    const leave = new AbortController();
    user().get({ signal: leave.signal });
    const sizes = watch(() => user.size);
    leave.abort();
    await settle();
    expect(sizes).toEqual([1, 0]);
  });

  test("a superseded load raises invalidated, and its late result is disposed", async () => {
    const disposed = [];
    const { subject, finish } = setUp({ dispose: (value) => disposed.push(value) });
    const events = eventsOf(subject, ({ type, reason }) => reason?.detail ?? type);
    watch(() => subject.value);
    subject.invalidate("first");
    subject.invalidate("second");
    await finish(0, "late");
    expect([events, disposed]).toEqual([["loading", "first", "loading", "second", "loading"], ["late"]]);
  });

  test.each(["set", "override"])("%s aborts the load and answers its awaiters", async (method) => {
    const { subject, aborted, finish } = setUp();
    const answer = subject.get();
    subject[method]("mine");
    await finish(0, "late");
    expect([await answer, aborted(), statusOf(subject)]).toEqual(["mine", [true], ["fresh", false, "mine"]]);
  });

  test("a loader that invalidates itself is run again", async () => {
    let loads = 0;
    const subject = lazyAsync(() => {
      if (++loads === 1) subject.invalidate();
      return loads;
    });
    expect(await subject.get()).toBe(2);
  });

  test("a dependency that expired unannounced during the load is not missed", async () => {
    const { clock, sleep } = createHostClock();
    const token = lazy(() => clock.peek(), { ttl: 10, clock });
    const { subject, finish } = setUp({}, () => token.value);
    const answer = subject.get();
    sleep(10);
    await finish(0, "old");
    await finish(1, "new");
    expect(await answer).toBe("new");
  });

  test("aborting a caller's signal rejects that caller only, and the last to leave aborts the load", async () => {
    const { subject, aborted } = setUp();
    const callers = [new AbortController(), new AbortController()];
    const answers = callers.map(({ signal }) => subject.get({ signal }));
    callers[0].abort("first left");
    await expect(answers[0]).rejects.toBe("first left");
    expect(aborted()).toEqual([false]);
    callers[1].abort();
    await settle();
    await expect(subject.get({ signal: callers[0].signal })).rejects.toBe("first left");
    expect([aborted(), statusOf(subject)]).toEqual([[true], ["empty", false, undefined]]);
  });

  test("the last reader to leave aborts the load, unless one returns in the same tick", async () => {
    const { subject, aborted } = setUp();
    subject.set("old");
    subject.invalidate();
    eventsOf(subject);
    watch(() => subject.value).stop();
    const returned = watch(() => subject.value);
    await settle();
    expect(aborted()).toEqual([false]);
    returned.stop();
    await settle();
    expect([aborted(), statusOf(subject)]).toEqual([[true], ["stale", false, "old"]]);
    subject.value;
    expect(aborted()).toEqual([true, false]);
  });

  test("a real request is really aborted", async () => {
    const server = createServer().listen(0, "127.0.0.1");
    onTestFinished(() => void server.close().closeAllConnections());
    await once(server, "listening");
    const id = signal(1);
    const user = lazyAsync(async ({ signal }) => {
      const response = await fetch(`http://127.0.0.1:${server.address().port}/${id.value}`, { signal });
      return response.text();
    });
    const answer = user.get();
    const [, abandoned] = await once(server, "request");
    const next = once(server, "request");
    id.value = 2;
    await once(abandoned, "close");
    const [request, response] = await next;
    response.end(`user ${request.url}`);
    expect([abandoned.writableEnded, await answer]).toEqual([false, "user /2"]);
  });
});

describe("dependencies", () => {
  describe.each(WAYS)("$way", ({ follow }) => {
    test.each(["set", "override"])("a loader that awaited a lazy follows its %s", async (method) => {
      const price = lazyAsync(async () => 1);
      const total = lazyAsync(async () => (await price.get()) * 10);
      follow(total);
      await total.get();
      const seen = watch(() => total.value);
      price[method](2);
      await settle();
      expect([seen, total.state]).toEqual([[10, 20], "fresh"]);
    });
  });

  test.each([
    ["finishes", settle],
    ["is set", (reader) => reader.set(0)],
    ["is restarted", (reader) => [reader.invalidate(), reader.value, reader.invalidate()]],
  ])("a load that another loader began by reading value goes on when that one %s", async (_, act) => {
    const { subject, aborted } = setUp();
    const reader = lazyAsync(async () => subject.value);
    reader.value;
    await act(reader);
    await settle();
    expect([aborted(), subject.isLoading]).toEqual([[false], true]);
  });

  test("a computed that runs again, and finds the lazy that it gets stale, is current afterwards", async () => {
    const { subject, finish } = setUp();
    const [source, other] = [signal(0), signal(0)];
    const asked = computed(() => [source.value, subject.get()]);
    asked.value;
    await finish(0, "first");
    source.value++;
    subject.invalidate();
    const second = asked.value;
    other.value++;
    expect(asked.value).toBe(second);
  });

  test("a loader subscribes at its read, and an unwatched lazy follows that source after the load", async () => {
    const news = ["heard", "changed"];
    const greeting = signal("unheard", { watched: () => Object.assign(greeting, { value: news.shift() }) });
    const log = createLog();
    const subject = lazyAsync(log.named("load", async () => greeting.value));
    expect([await subject.get(), log.take()]).toEqual(["heard", ["load"]]);
    await settle();
    greeting.value = "changed";
    expect([await subject.get(), log.take()]).toEqual(["changed", ["load"]]);
  });

  test("a lazy that is awaited after a slow step loads once for an invalidation", async () => {
    const { subject, aborted, finish } = setUp();
    const total = lazyAsync(async ({ track }) => {
      await settle();
      return track(() => subject.get());
    });
    watch(() => total.value);
    for (const index of [0, 1]) {
      for (let turn = 0; turn < 3; turn++) await settle();
      await finish(index, index);
      expect(total.value).toBe(index);
      if (!index) subject.invalidate();
    }
    expect(aborted()).toEqual([false, false]);
  });

  test("after an await, only what is wrapped in track counts", async () => {
    const [before, tracked, untracked] = [signal(0), signal(0), signal(0)];
    const subject = lazyAsync(async ({ track }) => {
      const first = before.value;
      await undefined;
      return [first, track(() => tracked.value), untracked.value];
    });
    await subject.get();
    untracked.value++;
    expect(subject.state).toBe("fresh");
    tracked.value++;
    expect(await subject.get()).toEqual([0, 1, 1]);
    before.value++;
    expect(await subject.get()).toEqual([1, 1, 1]);
  });

  test.each(["before", "after"])(
    "other.get() %s an await follows its staleness, and not its finishing",
    async (when) => {
      const log = createLog();
      const source = signal(0);
      const parity = computed(() => source.value % 2);
      const user = lazyAsync(log.named("user", async () => `user ${parity.value}`));
      const orders = lazyAsync(
        log.named("orders", async ({ track }) => {
          if (when === "after") await undefined;
          return `orders of ${await track(() => user.get())}`;
        }),
      );
      expect([await orders.get(), orders.state, log.take()]).toEqual(["orders of user 0", "fresh", ["orders", "user"]]);
      source.value = 2;
      expect(orders.staleReason.source).toBe(source);
      expect([await orders.get(), log.take()]).toEqual(["orders of user 0", []]);
      source.value = 3;
      expect([await orders.get(), log.take()]).toEqual(["orders of user 1", ["user", "orders"]]);
      user.set("someone");
      expect(await orders.get()).toBe("orders of someone");
    },
  );

  test("when the outer load is abandoned, so is the one that only it awaits", async () => {
    const inner = setUp();
    const outer = lazyAsync(() => inner.subject.get());
    watch(() => outer.value).stop();
    await settle();
    expect(inner.aborted()).toEqual([true]);
  });

  test("invalidating an inner load that only an unwanted outer one awaits starts nothing", async () => {
    const inner = setUp();
    const outer = lazyAsync(() => inner.subject.get());
    outer.value;
    inner.subject.invalidate();
    await settle();
    expect([inner.aborted(), outer.isLoading]).toEqual([[true], false]);
  });

  test.each([
    [false, false],
    [true, false],
    [false, true],
    [true, true],
  ])("loaders in a ring fail with CYCLE (first waits: %s, second waits: %s)", async (...waits) => {
    const ring = ["a", "b"].map((name, index) =>
      lazyAsync(
        async ({ track }) => {
          if (waits[index]) await undefined;
          return track(() => ring[1 - index].get());
        },
        { name, retry: 3 },
      ),
    );
    for (const member of ring) {
      await expect(member.get()).rejects.toMatchObject({
        code: "CYCLE",
        message: expect.stringMatching(/a → b|b → a/),
      });
    }
  });
});

describe("retry", () => {
  test("it waits on the clock, stays loading, and gives up after the count", async () => {
    const clock = new ManualClock();
    const { subject, calls, finish } = setUp({
      clock,
      retry: { attempts: 2, delay: (attempt) => ({ seconds: attempt }) },
    });
    const answer = subject.get();
    for (const attempt of [1, 2]) {
      await finish(attempt - 1, new Error("early"));
      clock.advance(attempt * 1000 - 1);
      expect([calls.length, statusOf(subject), subject.error]).toEqual([
        attempt,
        ["empty", true, undefined],
        undefined,
      ]);
      clock.advance(1);
    }
    await finish(2, refused);
    await expect(answer).rejects.toBe(refused);
  });

  test("the default delay doubles, with jitter", async () => {
    const clock = new ManualClock();
    const times = [];
    lazyAsync(() => Promise.reject(times.push(clock.peek())), { clock, retry: 7 }).value;
    for (let attempt = 0; attempt < 7; attempt++) {
      await settle();
      clock.advance(30_000);
    }
    const delays = times.slice(1).map((time, index) => time - index * 30_000);
    const shares = delays.map((delay, index) => delay / Math.min(1000 * 2 ** index, 30_000));
    expect(shares.filter((share) => share >= 0.5 && share <= 1)).toHaveLength(7);
    expect(new Set(shares).size).toBeGreaterThan(1);
  });

  test("when can refuse a retry, and a callback that throws fails the load", async () => {
    const load = () => Promise.reject(refused);
    await expect(lazyAsync(load, { retry: { attempts: 5, when: () => false } }).get()).rejects.toBe(refused);
    await expect(lazyAsync(load, { retry: { attempts: 5, delay: () => "soon" } }).get()).rejects.toThrow("retry delay");
  });

  test("an invalidation during the delay starts afresh, and cancels the wait", async () => {
    const { clock, timers } = createHostClock();
    const { subject, aborted, finish } = setUp({ clock, retry: 1 });
    const answer = subject.get();
    await finish(0, refused);
    expect(timers.size).toBe(1);
    subject.invalidate();
    await finish(1, "a");
    expect([await answer, aborted(), timers.size]).toEqual(["a", [true, false], 0]);
  });

  test("a loader may retry another that failed", async () => {
    let loads = 0;
    const inner = lazyAsync(() => (++loads < 3 ? Promise.reject(refused) : loads));
    expect(await lazyAsync(() => inner.get(), { retry: { attempts: 2, delay: () => 0 } }).get()).toBe(3);
  });
});

describe("concurrency", () => {
  function overlap(concurrency) {
    const disposed = [];
    const parts = setUp({ concurrency, dispose: (value) => disposed.push(value) });
    const answers = Promise.allSettled([0, 1, 2].map(() => parts.subject.get()));
    return {
      ...parts,
      disposed,
      answers: async () => (await answers).map(({ value, reason }) => value ?? reason.message),
    };
  }

  test("race: the first success answers all, and the rest are aborted and disposed", async () => {
    const { subject, finish, aborted, disposed, answers } = overlap("race");
    await finish(0, refused);
    await finish(2, "c");
    await finish(1, "b");
    expect([await answers(), aborted(), disposed, subject.cached]).toEqual([
      ["c", "c", "c"],
      [false, true, false],
      ["b"],
      "c",
    ]);
  });

  test("race: it fails only when every run has", async () => {
    const { subject, finish, answers } = overlap("race");
    for (const index of [0, 1, 2]) await finish(index, refused);
    expect([await answers(), subject.state]).toEqual([["refused", "refused", "refused"], "failed"]);
  });

  test("independent: each gets its own result, and the newest started success is cached", async () => {
    const { subject, finish, disposed, answers } = overlap("independent");
    await finish(1, "b");
    expect(statusOf(subject)).toEqual(["fresh", true, "b"]);
    await finish(0, "a");
    await finish(2, refused);
    expect([await answers(), statusOf(subject), disposed]).toEqual([
      ["a", "b", "refused"],
      ["fresh", false, "b"],
      ["a"],
    ]);
  });

  test("independent: after an invalidation each awaiter gets a load of its own again", async () => {
    const { subject, finish, aborted, answers } = overlap("independent");
    subject.invalidate();
    expect(aborted()).toEqual([true, true, true, false, false, false]);
    for (const index of [3, 4, 5]) await finish(index, index);
    expect([await answers(), subject.cached]).toEqual([[3, 4, 5], 5]);
  });
});

import { batched, computed, effect, family, invalidateTags, lazy, lazyAsync, signal, untracked } from "lazy-signals";
import { describe, expect, test } from "vitest";
import { manualLazy, manualServer, outcomeOf, turn } from "../support/loads.ts";
import { isCollected } from "../support/memory.ts";
import { captureReports, expectLazyError, settle, thrownBy, WAYS, watch } from "../support/observe.ts";

const refused = new Error("refused");

describe("tracking after an await", () => {
  test.each(WAYS)("goes on after a lazy, whichever answers first, $way", async ({ follow }) => {
    for (const order of [
      [0, 1],
      [1, 0],
    ]) {
      const [cart, prices, rate] = [manualLazy(), manualLazy(), signal(1)];
      const total = lazyAsync(async () => (await cart.subject.get()) * rate.value * (await prices.subject.get()));
      follow(total);
      prices.subject.get();
      const answer = total.get();
      for (const index of order) await [cart, prices][index].finish(0, 3);
      expect(await answer).toBe(9);
      rate.value = 2;
      expect([total.state, await total.get()]).toEqual(["stale", 18]);
      prices.subject.set(5);
      expect([total.state, await total.get()]).toEqual(["stale", 30]);
    }
  });

  const other = lazyAsync(async () => 1);
  const failing = lazyAsync(() => Promise.reject(refused));
  test.each([
    ["promise", async (read) => (await other.promise) && read()],
    ["then", (read) => other.get().then(read)],
    ["a failure that is caught", async (read) => (await failing.get().catch(() => 1)) && read()],
    ["track(promise)", async (read, track) => (await track(Promise.all([other.get(), turn()]))) && read()],
    ["track(promise), after another await", async (read, track) => (await turn()) ?? (await track(turn())) ?? read()],
  ])("goes on after %s", async (_, load) => {
    const input = signal(1);
    const subject = lazyAsync(({ track }) => load(() => input.value, track));
    await subject.get();
    input.value = 2;
    expect([subject.state, await subject.get()]).toEqual(["stale", 2]);
  });

  test("gives no dependency to other code that awaits the same promise, or runs just before or after", async () => {
    const [slow, input] = [manualLazy(), signal(0)];
    let shared;
    const subject = lazyAsync(async () => {
      shared = slow.subject.get();
      return await shared;
    });
    subject.get();
    const strangers = [shared, slow.subject.get()].map(async (promise) => {
      await promise;
      for (let step = 0; step < 5; step++) await input.value;
    });
    await slow.finish(0, 1);
    await Promise.all(strangers);
    input.value++;
    expect(subject.state).toBe("fresh");
  });

  test("untracked keeps a loader from depending on what it changes", async () => {
    const count = signal(0);
    const subject = lazyAsync(async () => (await other.get()) + untracked(() => ++count.value));
    expect([await subject.get(), subject.state]).toEqual([2, "fresh"]);
  });

  test("track names a bad argument", async () => {
    await expect(lazyAsync(({ track }) => track(5)).get()).rejects.toThrow("a function or a promise");
  });
});

describe("result never pairs a new input with an old value", () => {
  async function setUp() {
    const account = signal("a");
    const balance = manualLazy({ tags: ["balance"] }, () => account.value);
    balance.subject.get();
    await balance.finish(0, 100);
    return { account, ...balance };
  }

  test.each(WAYS)("it is pending, and has no value if the new load fails, $way", async ({ follow }) => {
    const { account, subject, finish } = await setUp();
    follow(subject);
    const seen = watch(() => `${subject.result.status} ${subject.result.value} ${subject.result.error?.message}`);
    account.value = "b";
    await finish(1, refused);
    expect([subject.value, subject.cached]).toEqual([100, 100]);
    account.value = "c";
    account.value = "a";
    expect([...new Set(seen)]).toEqual([
      "ready 100 undefined",
      "pending undefined undefined",
      "failed undefined refused",
    ]);
    expect(seen.at(-1)).toBe("ready 100 undefined");
  });

  test("an input of an awaited lazy counts, and its mere reload does not", async () => {
    const { account, subject, finish } = await setUp();
    const double = lazyAsync(async () => 2 * (await subject.get()));
    await double.get();
    invalidateTags("balance");
    expect(double.result).toMatchObject({ status: "ready", value: 200, isStale: true });
    account.value = "b";
    expect(double.result).toMatchObject({ status: "pending", value: undefined, isLoading: true });
    await finish(-1, 7);
    expect(double.result).toMatchObject({ status: "ready", value: 14 });
  });

  test("a computed that comes out equal is no new input, and a value that was set has the inputs of that moment", async () => {
    const count = signal(1);
    const isOdd = computed(() => count.value % 2);
    const { subject } = manualLazy({}, () => isOdd.value);
    subject.value;
    subject.set("odd");
    count.value = 3;
    subject.invalidate();
    expect(subject.result.value).toBe("odd");
    count.value = 4;
    expect(subject.result.status).toBe("pending");
  });
});

describe("partial", () => {
  test("shows to readers and not to get(), and goes when the try fails or is aborted", async () => {
    const { subject, calls, finish } = manualLazy({ retry: { attempts: 1, delay: () => 0 } });
    const seen = watch(() => subject.value);
    const answer = outcomeOf(subject.get());
    calls[0].partial("He");
    expect([subject.result, subject.confirmed, answer]).toMatchObject([
      { status: "ready", value: "He", isLoading: true },
      undefined,
      {},
    ]);
    await finish(0, refused);
    calls[0].partial("too late");
    calls[1].partial("Hel");
    subject.invalidate();
    calls[1].partial("aborted");
    await finish(2, "Hello");
    expect([seen, answer]).toEqual([[undefined, "He", undefined, "Hel", undefined, "Hello"], { value: "Hello" }]);
  });
});

describe("batched", () => {
  function setUp(options = {}) {
    const server = manualServer();
    const load = batched((keys, { signal }) => server.call({ keys, signal }), { id: (row) => row.id, ...options });
    return { load, ...server };
  }

  test("one turn's keys go out together, once each and at most max at a time, and a missing one rejects alone", async () => {
    const { load, calls, finish } = setUp({ max: 2 });
    const outcomes = [1, { a: 1 }, 1, { a: 1 }].map((key) => outcomeOf(load(key)));
    await settle();
    outcomes.push(outcomeOf(load("1")));
    await turn();
    expect(calls.map(({ keys }) => keys)).toEqual([[1, { a: 1 }], ["1"]]);
    await finish(0, [{ id: { a: 1 } }]);
    await finish(1, refused);
    expect(outcomes.map(({ value, error }) => value ?? error.code ?? error)).toEqual([
      ...["INVALID_DATA", { id: { a: 1 } }, "INVALID_DATA", { id: { a: 1 } }],
      refused,
    ]);
  });

  test("the request is aborted only when all have left, and a key whose caller left in time is not sent", async () => {
    const { load, calls } = setUp();
    const user = family((id) => lazyAsync(({ signal }) => load(id, { signal })));
    const stops = [1, 2, 3].map((id) => effect(() => void user(id).value));
    stops[2]();
    await turn();
    stops[0]();
    await settle();
    expect([calls[0].keys, calls[0].signal.aborted]).toEqual([[1, 2], false]);
    stops[1]();
    await settle();
    expect(calls[0].signal.aborted).toBe(true);
  });

  test("misuse is named", async () => {
    for (const options of [undefined, { id: Number, max: 0 }])
      expectLazyError(() => batched(() => [], options), "INVALID_ARGUMENT");
    await expect(batched(() => ({}), { id: Number })(1)).rejects.toThrow("no array");
  });
});

describe("rings and overflows", () => {
  test("after a stack overflow, a later read throws or is right", () => {
    const first = signal(0);
    const chain = [first];
    for (let depth = 0; depth < 20_000; depth++) {
      const above = chain.at(-1);
      chain.push(lazy(() => above.value + 1));
      chain.at(-1).value;
    }
    first.value = 1;
    const read = () => {
      try {
        return chain.at(-1).value;
      } catch (error) {
        return error.name;
      }
    };
    for (let again = 0; again < 3; again++) expect([20_001, "RangeError"]).toContain(read());
    for (const link of chain) link.value;
    expect(read()).toBe(20_001);
  });

  test.each(["state", "cached"])("a lazy that reads its own %s through a computed fails with CYCLE", (property) => {
    for (const isWatched of [false, true]) {
      const own = computed(() => subject[property]);
      const subject = lazy(() => own.value, { name: "mine" });
      const error = thrownBy(() => (isWatched ? watch(() => subject.value) : subject.value));
      expect([error.code, error.subject]).toEqual(["CYCLE", "mine"]);
    }
  });

  test.each([
    ["get()", (other) => other.get()],
    ["result", (other) => other.result],
  ])("a ring through %s behind an await comes to rest", async (_, read) => {
    const reports = captureReports();
    const token = lazyAsync(async () => 1);
    let runs = 0;
    const ring = [0, 1, 2].map((index) =>
      lazyAsync(async () => {
        runs++;
        await token.get();
        return read(ring[(index + 1) % 3]);
      }),
    );
    watch(() => ring[0].result);
    await turn();
    const runsAtRest = runs;
    await turn();
    expect([runs, ring.some(({ error }) => error?.code === "CYCLE"), reports]).toEqual([runsAtRest, true, []]);
  });

  test("a plain read and then get() leave nothing that holds the lazy", async () => {
    const input = signal(0);
    const wasCollected = await isCollected(async () => {
      const subject = lazyAsync(async () => input.value + (await turn()));
      subject.value;
      await settle();
      await subject.get();
      return subject;
    });
    expect(wasCollected).toBe(true);
  });
});

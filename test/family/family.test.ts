import {
  computed,
  effect,
  family,
  invalidateTags,
  LazyTimer,
  lazy,
  lazyAsync,
  listen,
  ManualClock,
  signal,
  tracked,
} from "lazy-signals";
import { describe, expect, test } from "vitest";
import { collectGarbage, isCollected } from "../support/memory.ts";
import { createLog, eventsOf, expectLazyError, settle, watch } from "../support/observe.ts";

const echo = (options?) => family((...args) => lazy(() => args), options);
const heldKeys = (members) =>
  members
    .entries()
    .map(([[key]]) => key)
    .sort();

describe("keys", () => {
  const instance = new (class Thing {})();
  const symbol = Symbol();
  const argumentLists = () => [
    ...[
      [],
      [undefined],
      [null],
      [1],
      [1n],
      ["1"],
      [NaN],
      [true],
      [1, 2],
      [1, undefined],
      ["1,2"],
      [symbol],
      [instance],
    ],
    ...[
      [[]],
      [{}],
      ["[]"],
      [[1]],
      [[1n]],
      [["1"]],
      [[1, 2]],
      [[2, 1]],
      [["1,2"]],
      [[[1], 2]],
      [[symbol]],
      [[instance]],
    ],
    ...[[[null]], [[undefined]], [[NaN]], [{ a: 1 }], [{ a: "1" }], [{ [symbol]: 1 }], [JSON.parse('{"__proto__":1}')]],
    ...[
      [new Date(1)],
      [new Date(2)],
      [new Set([1, 2])],
      [new Set()],
      [new Map()],
      [new Map([[1, 2]])],
      [new Set([[1, 2]])],
    ],
  ];

  test("distinct argument lists get distinct members, and equal ones the same", () => {
    const members = echo();
    const first = argumentLists().map((args) => members(...args));
    expect(new Set(first).size).toBe(first.length);
    expect(argumentLists().map((args) => first.indexOf(members(...args)))).toEqual([...first.keys()]);
  });

  test("the order of keys and of set items does not matter, and other objects compare by identity", () => {
    const members = echo();
    expect(members({ a: 1, b: new Set([{ c: 1 }, 0]) })).toBe(members({ b: new Set([-0, { c: 1 }]), a: 1 }));
    expect(members([/a/])).not.toBe(members([/a/]));
  });

  test("a URL and a URLSearchParams compare by their text, and the member keeps a copy", () => {
    const members = family((key) => lazy(() => `${key}`));
    const query = new URLSearchParams("q=a");
    const member = members(query);
    query.set("q", "b");
    expect([member.value, members(query).value, members(new URLSearchParams("q=a"))]).toEqual(["q=a", "q=b", member]);
    expect(members({ at: new URL("a:b") })).toBe(members({ at: new URL("a:b") }));
    expect(members(new URL("a:b"))).not.toBe(members("a:b"));
  });

  test("changing a key object afterwards harms nothing", () => {
    const members = echo();
    const filter = { ids: [1] };
    const member = members(filter);
    filter.ids.push(2);
    expect(members({ ids: [1] })).toBe(member);
    expect(member.value).toEqual([{ ids: [1] }]);
  });

  test("the key option picks the key, and neither it nor create is tracked", () => {
    const source = signal(0);
    const members = family((user) => source.value >= 0 && lazy(() => user.name), {
      key: (user) => source.value * 0 + user.id,
    });
    const seen = watch(() => members({ id: 1, name: "Ann" }));
    source.value++;
    expect([members({ id: 1, name: "Bob" }).value, seen.length]).toEqual(["Ann", 1]);
  });

  test("misuse is rejected, and adds no member", () => {
    const members = echo({ name: "mine" });
    const circular = { list: [] };
    circular.list.push(circular);
    expectLazyError(() => members(circular), "INVALID_ARGUMENT", '"mine"', "circular key");
    for (const max of [-1, 1.5, NaN, "3", null]) expectLazyError(() => echo({ max }), "INVALID_ARGUMENT", "max");
    expectLazyError(() => family(() => 5)(), "INVALID_ARGUMENT", "member");
    expectLazyError(() => members.invalidate("all"), "INVALID_ARGUMENT", "predicate");
    const selfish = family((id) => selfish(id));
    expectLazyError(() => selfish(1), "CYCLE");
    expect([members.size, selfish.size, members.name]).toEqual([0, 0, "mine"]);
  });
});

describe("eviction", () => {
  test("the least recently used idle member is dropped, and find is not a use", () => {
    const members = echo({ max: 2 });
    for (const key of ["a", "b", "a"]) members(key);
    members.find("b");
    members("c");
    expect([heldKeys(members), members.size]).toEqual([["a", "c"], 2]);
  });

  const clock = new ManualClock();
  const plain = () => lazy(() => 1);
  const record = () => tracked({ a: 1 });
  const subscribe = (read) => (member) => effect(() => void read(member));
  const between = (start, end) => (member) => {
    start(member);
    return () => end(member);
  };
  const uses = {
    "a read lazy": [plain, subscribe((member) => member.value)],
    "a lazy whose state is watched": [plain, subscribe((member) => member.state)],
    "a lazy with a listener": [plain, (member) => listen(member, () => {})],
    "an overridden lazy": [
      plain,
      between(
        (member) => member.override(2),
        (member) => member.reset(),
      ),
    ],
    "a loading lazy": [
      () => lazyAsync(() => new Promise(() => {})),
      between(
        (member) => member.value,
        (member) => member.set(1),
      ),
    ],
    "a watched timer": [() => LazyTimer.initialize(5, { clock }), subscribe((member) => member.value)],
    "a watched record": [record, subscribe((member) => member.data.a)],
    "a dirty record": [
      record,
      between(
        (member) => member.data.a++,
        (member) => member.revert(),
      ),
    ],
    "a deleted record": [
      record,
      between(
        (member) => member.markDeleted(),
        (member) => member.markPurged(),
      ),
    ],
  };

  describe.each([false, true])("with a family listener: %s", (isListened) => {
    test.each(Object.entries(uses))("%s is held until that ends, also if it had been dropped", (_, [create, use]) => {
      const members = family(create, { max: 1 });
      if (isListened) eventsOf(members);
      const member = members("a");
      members("b");
      const end = use(member);
      members("c");
      expect(heldKeys(members)).toEqual(["a", "c"]);
      end();
      members("d");
      expect(heldKeys(members)).toEqual(["d"]);
    });
  });

  test("a dropped member that someone holds has no twin, and invalidations reach it", async () => {
    const members = family((id) => lazy(() => id, { tags: [`kept:${id}`] }), { max: 1 });
    const kept = members(1);
    kept.value;
    members(2);
    await collectGarbage();
    expect([members.size, kept.state]).toEqual([1, "fresh"]);
    members.invalidate((id) => id === 1);
    expect([kept.state, members.find(1) === kept, members.size]).toEqual(["stale", true, 1]);
    kept.value;
    invalidateTags("kept:1");
    expect([kept.state, members(1) === kept]).toEqual(["stale", true]);
  });

  test("a dropped member that nobody holds is collected, even under a family listener", async () => {
    const source = signal(0);
    const members = family(() => lazy(() => source.value), { max: 1 });
    eventsOf(members);
    const isGone = await isCollected(() => {
      const member = members(1);
      member.value;
      members(2);
      return member;
    });
    expect([isGone, members.find(1), members(1).state]).toEqual([true, undefined, "empty"]);
  });

  test("eviction resets only a lazy that has dispose", () => {
    const disposed = [];
    const members = family((id) => lazy(() => id, { dispose: (value) => disposed.push(value) }), { max: 1 });
    const first = members(1);
    first.value;
    members(2).value;
    expect([disposed, first.state]).toEqual([[1], "empty"]);
  });

  test("members may read each other through a family that is too small for them", () => {
    const fibonacci = family((n) => lazy(() => (n < 2 ? n : fibonacci(n - 1).value + fibonacci(n - 2).value)), {
      max: 3,
    });
    expect([fibonacci(70).value, fibonacci.size]).toEqual([190_392_490_709_135, 3]);
  });

  test("reading 100,000 keys through max 100 leaves under 5 MB", async () => {
    const members = family((id) => lazy(() => ({ id })), { max: 100 });
    await collectGarbage();
    const before = process.memoryUsage().heapUsed;
    for (let id = 0; id < 100_000; id++) members(id).value;
    await collectGarbage();
    expect(process.memoryUsage().heapUsed - before).toBeLessThan(5e6);
    expect(members.size).toBe(100);
  });
});

describe("members", () => {
  test("delete and clear reset lazies, the weakly held too, and keep their identity", () => {
    const members = echo({ max: 1 });
    const [dropped, held] = [members(1), members(2)];
    for (const member of [dropped, held]) member.value;
    expect([members.delete(2), members.delete(3), held.state, dropped.state]).toEqual([true, false, "empty", "fresh"]);
    members.clear();
    expect([members.size, dropped.state, members(2) === held]).toEqual([0, "empty", true]);
  });

  test("a watched member that is cleared is computed again for its reader", () => {
    let runs = 0;
    const members = family(() => lazy(() => ++runs));
    const seen = watch(() => members(1).value);
    members.clear();
    expect([seen, members.size]).toEqual([[1, 2], 1]);
  });

  test("timers and records are forgotten outright", () => {
    for (const members of [family(() => new LazyTimer(5)), family(() => tracked({}, { isNew: true }))]) {
      const member = members(1);
      members.invalidate();
      members.delete(1);
      expect([members.find(1), members.size, members(1) === member]).toEqual([undefined, 0, false]);
    }
  });

  test("find, size and entries are reactive, and wake only for their own answer", async () => {
    const members = echo();
    const found = watch(() => members.find(1) !== undefined);
    const sizes = watch(() => members.size);
    const count = computed(() => members.entries().length);
    expect(count.value).toBe(0);
    expect(members.entries()).toBe(members.entries());
    members(2);
    expect(count.value).toBe(1);
    await settle();
    computed(() => members(1)).value;
    await settle();
    members.delete(2);
    expect([found, sizes]).toEqual([
      [false, true],
      [0, 1, 2, 1],
    ]);
  });

  test("a listener hears every member with its arguments, and runs none", async () => {
    const log = createLog();
    const source = signal(0);
    const members = family((id) => lazy(log.named(id, () => source.value)));
    members("old").value;
    const events = eventsOf(members, ({ type, args, source }) => source === members.find(...args) && `${args} ${type}`);
    members("new").value;
    source.value++;
    await settle();
    expect([events.toSorted(), log.take()]).toEqual([
      ["new computed", "new invalidated", "old invalidated"],
      ["old", "new"],
    ]);
  });

  test("a family that nobody can reach is collected", async () => {
    const source = signal(0);
    const isGone = await isCollected(() => {
      const members = family(() => lazy(() => source.value), { max: 1 });
      for (const id of [1, 2]) members(id).value;
      listen(members, () => {})();
      return members;
    });
    expect(isGone).toBe(true);
  });
});

test("the listeners of two families that share a member keep it in use in neither", () => {
  const byId = family((id) => lazy(() => id), { max: 1 });
  const bySlug = family((slug) => byId(slug.length), { max: 1 });
  const heard = [];
  for (const members of [byId, bySlug]) listen(members, ({ type, args }) => heard.push(`${type} ${args}`));
  for (const slug of ["a", "bb", "ccc"]) bySlug(slug);
  expect([byId.size, bySlug.size]).toEqual([1, 1]);
  bySlug("ccc").set(0);
  expect(heard).toEqual(["set ccc", "set 3"]);
});

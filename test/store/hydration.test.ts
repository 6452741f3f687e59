import { readFileSync } from "node:fs";
import fc from "fast-check";
import { family, invalidateTags, lazyAsync, signal, tracked } from "lazy-signals";
import { dehydrate, hydrate } from "lazy-signals/storage";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { captureReports, expectLazyError, settle, WAYS, watch } from "../support/observe.ts";
import { createLoadedStore, createStore } from "../support/stores.ts";

// The time between `dehydrate` and `hydrate` counts towards a value's age.
beforeEach(() => void vi.useFakeTimers({ toFake: ["Date"] }));
afterEach(() => void vi.useRealTimers());

const OMIT = { omit: ["session"] };
const NAMES = ["user", "title", "preview", "dated", "feed"];
const staleIn = (store) => NAMES.filter((name) => store[name].state !== "fresh");

async function trip(now = 0, prepare = () => {}) {
  const text = dehydrate(await createLoadedStore(), OMIT);
  const client = createStore(now);
  prepare(client);
  hydrate(client, text);
  return { client, text };
}

test.each([-3_600_000, 0, 3_600_000])(
  "values are there at once, and ttl goes on from their age, at %i",
  async (now) => {
    const { client, text } = await trip(now);
    expect([client.title.value, client.feed.items, client.draft.patch, client.user.updatedAt]).toEqual([
      "ALL for Ann",
      ["all1", "all2"],
      { title: "typed" },
      now - 40,
    ]);
    expect([client.log.take(), text.includes("secret"), client.dated.state]).toEqual([
      [],
      false,
      now > 0 ? "stale" : "fresh",
    ]);
    client.clock.advance(59);
    expect(client.title.state).toBe("fresh");
    client.clock.advance(1);
    expect(client.title.staleReason.source).toBe(client.user);
  },
);

describe.each(WAYS.filter(({ way }) => way.endsWith("directly")))("$way", ({ follow }) => {
  test.each([
    ["a signal", (store) => store.filter.value++, ["title", "feed"]],
    ["a tag upstream", () => invalidateTags("user"), ["user", "title"]],
    ["a page's tag", () => invalidateTags("all2"), ["feed"]],
    ["a load", (store) => store.user.set("Bo"), ["title"]],
    ["a record", (store) => store.draft.revert(), ["preview"]],
  ])("a dependency on %s survives two trips", async (_, change, stale) => {
    const second = createStore();
    hydrate(second, dehydrate((await trip()).client, OMIT));
    for (const name of NAMES) follow(second[name]);
    expect(staleIn(second)).toEqual([]);
    change(second);
    expect([staleIn(second), second.log.take()]).toEqual([stale, []]);
  });
});

test("a hydrated list reloads one page, and goes on", async () => {
  const { client } = await trip();
  invalidateTags("all2");
  await client.feed.loadMore();
  expect([client.feed.items, client.log.take()]).toEqual([
    ["all1", "all2", "all3"],
    ["feed", "feed"],
  ]);
});

test.each([
  ["a written signal", (store) => Object.assign(store.filter, { value: "mine" }), ["title", "feed"]],
  ["an edited record", (store) => Object.assign(store.draft.data, { title: "mine" }), ["preview"]],
  ["an invalidated tag", () => invalidateTags("user"), ["user", "title"]],
])("%s is not replaced, and what depended on it arrives stale", async (_, prepare, stale) => {
  const { client } = await trip(0, prepare);
  expect([staleIn(client), client[stale.at(-1)].staleReason.detail]).toEqual([stale, "hydrated"]);
});

test("what depended on something outside, or has a tag invalidated before it was made, arrives stale", async () => {
  const { client } = await trip(0, () => invalidateTags("echoed"));
  const member = client.echo.find({ since: new Date(5) });
  expect([client.foreign, member].map(({ staleReason }) => staleReason.detail)).toEqual(["hydrated", "hydrated"]);
});

test("a stale value and a failed one arrive stale, with no error, and a repeated payload does nothing", async () => {
  const make = () => ({ failed: lazyAsync(() => Promise.reject(new Error("secret"))), rows: signal([]) });
  const [server, client] = [make(), make()];
  server.failed.seed(1);
  server.failed.value;
  server.rows.value = [1];
  await settle();
  const text = dehydrate(server);
  hydrate(client, text);
  const seen = watch(() => [client.rows.value, client.failed.state, client.failed.error]);
  hydrate(client, text);
  expect([seen, text.includes("secret")]).toEqual([[[[1], "stale", undefined]], false]);
});

test("what cannot be serialised is named, and so is a misspelt omit", () => {
  const store = { nested: { bad: signal({ list: [new (class Secret {})()] }) } };
  expectLazyError(() => dehydrate(store), "INVALID_DATA", "nested.bad.list[0]");
  expectLazyError(() => dehydrate(store, { omit: ["nested.bed"] }), "INVALID_ARGUMENT", "nested.bed");
});

test("any store makes the round trip twice, as text that is safe in a script", () => {
  const awkward = fc.constantFrom("</script>", "<!--", "\u2028", "__proto__", "constructor");
  const options = {
    withDate: true,
    withMap: true,
    withSet: true,
    withBigInt: true,
    maxDepth: 3,
    key: fc.oneof(awkward, fc.string()),
  };
  const anything = fc.oneof(awkward, fc.anything(options));
  const make = () => ({
    plain: signal(),
    form: tracked({}),
    echo: family(() => lazyAsync(() => expect.fail("loaded"))),
  });
  const property = fc.property(anything, anything, (key, value) => {
    let store = make();
    store.plain.value = value;
    store.form.data.field = value;
    store.echo(key).set(value);
    const expected = [value, value, store.form.snapshot];
    for (const _ of [1, 2]) {
      const text = dehydrate(store);
      expect(text).not.toMatch(/[<\u2028\u2029]/);
      store = make();
      hydrate(store, text);
    }
    const print = (it) => fc.stringify(it).replaceAll("-0", "0");
    expect(print([store.plain.value, store.echo(key).value, store.form.snapshot])).toEqual(print(expected));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("any cut or changed text opens, or is INVALID_DATA and changes nothing", async () => {
  captureReports();
  const text = dehydrate(await createLoadedStore());
  const junk = fc.constantFrom("", "0", "7", "-1", "1e99", "[]", "{}", '"', ",", '"__proto__"', "null");
  const property = fc.property(fc.nat(text.length), fc.nat(3), junk, fc.nat(9), (at, length, insert, cut) => {
    const store = createStore();
    const before = dehydrate(store).replace(/\d{13}/, "");
    try {
      hydrate(store, text.slice(0, at) + (cut ? insert + text.slice(at + length) : ""));
    } catch (error) {
      expect([error.code, dehydrate(store).replace(/\d{13}/, "")]).toEqual(["INVALID_DATA", before]);
    }
  });
  fc.assert(property, { seed: 2, numRuns: 1500 });
  expect(Object.keys(Object.prototype)).toEqual([]);
});

const envelope = (data, version = 1) => JSON.stringify({ format: "lazy-signals/store", version, data });
test.each([
  ["another version", () => envelope([{}], 3), "version is 3"],
  ["too long", () => " ".repeat(50_000_001), "longer"],
  ["too deep", () => envelope([...Array.from({ length: 300 }, (_, at) => [at + 1]), 0]), "nested"],
  [
    "shared past all measure",
    () => envelope([...Array.from({ length: 60 }, (_, at) => [at + 1, at + 1]), 0]),
    "values",
  ],
  ["no text", () => undefined, "string"],
])("text of %s is refused", (_, text, mention) => {
  expectLazyError(() => hydrate({}, text()), "INVALID_DATA", mention);
});

test("shared and circular data, holes and texts that look like marks come back as they were", () => {
  const row = { price: "$5", at: new Date(5), none: undefined, bare: Object.create(null), odd: [NaN, -0, /a/g] };
  const value = { rows: [row, row], marks: ["$Set", "$R0", "$H"], sparse: Object.assign([], { 2: 1 }) };
  value.self = new Map([[row, new Set([value])]]);
  const store = { data: signal() };
  hydrate(store, dehydrate({ data: signal(value) }));
  const copy = store.data.value;
  expect(copy).toStrictEqual(value);
  expect([copy.rows[0] === copy.rows[1], copy.self.get(copy.rows[0]).has(copy)]).toEqual([true, true]);
});

test("a text of version 1 opens", () => {
  const store = createStore();
  vi.setSystemTime(0);
  hydrate(store, readFileSync(new URL("fixtures/store-1.txt", import.meta.url), "utf8"));
  expect([store.title.value, store.feed.items, store.draft.patch, store.echo({ since: new Date(5) }).value]).toEqual([
    "ALL for Ann",
    ["all1", "all2"],
    { title: "typed" },
    { since: new Date(5) },
  ]);
  store.filter.value = "other";
  expect(staleIn(store)).toEqual(["title", "feed"]);
});

import { configurable, invalidateTags, lazy, lazyNew, signal } from "lazy-signals";
import { describe, expect, test } from "vitest";
import { createLog, eventsOf, expectLazyError, settle, WAYS, watch } from "../support/observe";

function createClient(options) {
  const log = createLog();
  const create = log.named("build", (config) => ({ url: config.url }));
  return { log, client: configurable(create, { name: "client", ...options }) };
}

describe("configurable", () => {
  test("is set up at start-up and built on first use, which are separate questions", () => {
    const { log, client } = createClient();
    const seen = watch(() => `${client.isConfigured} ${client.isValueCreated}`);
    client.setup({ url: "/a" });
    expect([seen, log.take()]).toEqual([["false false", "true false"], []]);
    expect([client.value, client.value === client.value, log.take()]).toEqual([{ url: "/a" }, true, ["build"]]);
    expect(client.isValueCreated).toBe(true);
  });

  test.each(WAYS)("a read before setup says what to do, and recovers after it: $way", ({ follow, via }) => {
    const { client } = createClient();
    const source = via(client);
    const url = lazy(() => source.value.url);
    follow(url);
    expectLazyError(() => url.value, "NOT_CONFIGURED", '"client"', "Call setup(config) first");
    expect(client.state).toBe("empty");
    client.setup({ url: "/a" });
    expect(url.value).toBe("/a");
  });

  test("a different setup is allowed until it is built, and an equal one always", () => {
    const { log, client } = createClient();
    client.setup({ url: "/a" });
    client.setup({ url: "/b", retries: [1] });
    const built = client.value;
    client.setup({ retries: [1], url: "/b" });
    expectLazyError(() => client.setup({ url: "/c" }), "ALREADY_CONFIGURED", '"client"', "reset()");
    expect([client.value === built, built.url, log.take()]).toEqual([true, "/b", ["build"]]);
  });

  test("reconfigure invalidates, and the old instance is disposed on the next read", () => {
    const disposed = [];
    const { client } = createClient({ reconfigure: true, dispose: ({ url }) => disposed.push(url) });
    client.setup({ url: "/a" });
    client.value;
    client.setup({ url: "/b" });
    expect([client.state, disposed]).toEqual(["stale", []]);
    expect([client.value.url, disposed]).toEqual(["/b", ["/a"]]);
  });

  test("reset keeps the config and allows a new one", () => {
    const { client } = createClient({ defaults: { url: "/default" } });
    expect([client.value.url, client.isConfigured]).toEqual(["/default", false]);
    client.reset();
    client.setup({ url: "/a" });
    client.value;
    client.reset();
    expect([client.state, client.value.url]).toEqual(["empty", "/a"]);
  });

  test("create runs untracked, and its errors are not cached", () => {
    const isUp = signal(false);
    const client = configurable(() => (isUp.value ? {} : JSON.parse("{")), { defaults: {} });
    expect(() => client.value).toThrow(SyntaxError);
    isUp.value = true;
    const built = client.value;
    isUp.value = false;
    expect(client.value).toBe(built);
  });

  test("an override needs no setup, and tags and events work", async () => {
    const { client } = createClient({ tags: ["session"] });
    client.override({ url: "/fake" });
    expect(client.value.url).toBe("/fake");
    client.reset();
    client.setup({ url: "/a" });
    const events = eventsOf(client);
    client.value;
    invalidateTags("session");
    await settle();
    expect(events).toEqual(["computed", "invalidated"]);
  });
});

describe("lazyNew", () => {
  test("takes the arguments at the call and constructs on first use", () => {
    const made = [];
    class Pool {
      constructor(...args) {
        made.push(args);
      }
    }
    const args = ["search.js", 4];
    const pool = lazyNew(Pool, ...args);
    args.pop();
    expect([pool.name, made]).toEqual(["Pool", []]);
    expect([pool.value instanceof Pool, pool.value === pool.value, made]).toEqual([true, true, [["search.js", 4]]]);
    expectLazyError(() => lazyNew("Pool"), "INVALID_ARGUMENT", "class");
  });
});

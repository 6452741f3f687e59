import { fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { invalidateTags, lazy, syncTags } from "lazy-signals";
import { redisTransport } from "lazy-signals/sync";
import * as redis from "redis";
import { describe, expect, onTestFinished, test } from "vitest";
import * as redis5 from "../older-peers/node_modules/redis-5";
import * as redis50 from "../older-peers/node_modules/redis-5-0";
import { captureReports, expectLazyError } from "../support/observe";
import { programOrSkip } from "../support/programs.js";
import { freePort, startRedis } from "../support/redis";

const program = programOrSkip("redis");
const eventually = (read) => expect.poll(read, { timeout: 20_000 });

async function startProcess(port, reconnectDelay = 20) {
  const child = fork(new URL("fixtures/redis-process.js", import.meta.url), [port, reconnectDelay], { execArgv: [] });
  onTestFinished(() => void child.kill());
  await once(child, "message");
  const tell = async (...command) => child.send(command) && (await once(child, "message"))[0];
  await tell("read");
  return { child, tell, states: async () => (await tell("look")).states };
}

async function connect(port) {
  const client = redis.createClient({ socket: { host: "127.0.0.1", port } }).on("error", () => {});
  onTestFinished(() => client.destroy());
  return client.connect();
}

async function startAll(...reconnectDelays) {
  const port = await freePort();
  const kill = await startRedis(port);
  const [one, other] = await Promise.all([0, 1].map((index) => startProcess(port, reconnectDelays[index])));
  return { port, kill, one, other };
}

describe.skipIf(!program)("two processes on a real Redis", () => {
  test("a tag reaches the other process in one message, with no echo", async () => {
    const { port, one, other } = await startAll();
    const messages = [];
    await (await connect(port)).subscribe("tags", (text) => messages.push(JSON.parse(text).tags));
    await one.tell("invalidate", ["a"]);
    await one.tell("read");
    await eventually(other.states).toEqual(["stale", "fresh"]);
    // Redis keeps the order, so an echo would arrive before this does.
    await other.tell("invalidate", ["b"]);
    await eventually(one.states).toEqual(["fresh", "stale"]);
    await eventually(() => messages).toEqual([["a"], ["b"]]);
  });

  test.each([
    ["the sender", 20, 1000],
    ["the receiver", 1000, 20],
  ])("after an outage no process keeps an old value, when %s comes back first", async (_, ...delays) => {
    const { port, kill, one, other } = await startAll(...delays);
    await kill();
    for (const each of [one, other]) await eventually(async () => (await each.tell("look")).isReady).toBe(false);
    await one.tell("invalidate", ["a", ...Array.from({ length: 5000 }, (_, id) => `row:${id}`)]);
    await one.tell("read");
    expect(await other.states()).toEqual(["fresh", "fresh"]);
    await startRedis(port);
    for (const each of [one, other]) await eventually(each.states).toEqual(["stale", "stale"]);

    // Two publishers and two subscribers are back, and at most the one gathered message was sent.
    const admin = await connect(port);
    await eventually(() => admin.pubSubNumSub("tags")).toEqual({ tags: 2 });
    await eventually(() => admin.info("commandstats")).toContain("cmdstat_publish:calls=1,");
    expect((await one.tell("read")).reports.length).toBeLessThanOrEqual(2);
    await other.tell("invalidate", ["b"]);
    await eventually(async () => (await one.states())[1]).toBe("stale");
  });

  test("a malformed message is reported and ignored", async () => {
    const { port, one } = await startAll();
    await (await connect(port)).publish("tags", "a");
    const expected = { states: ["fresh", "fresh"], reports: [expect.stringContaining("not JSON")] };
    await eventually(() => one.tell("look")).toMatchObject(expected);
  });

  test("stopping closes the duplicate, and leaves the caller's client open", async () => {
    const { one } = await startAll();
    expect((await one.tell("stop")).isReady).toBe(true);
    const exited = once(one.child, "exit");
    await one.tell("quit");
    expect(await exited).toEqual([0, null]);
  });
});

test("something that is not a client is named", () => {
  expectLazyError(() => redisTransport({}, "tags"), "INVALID_ARGUMENT", "client");
});

test("a sentinel of redis 5, which cannot be duplicated, is refused by version", () => {
  const sentinel = redis5.createSentinel({ name: "main", sentinelRootNodes: [] });
  expectLazyError(() => redisTransport(sentinel, "tags"), "INVALID_ARGUMENT", "Install redis 6");
});

describe.skipIf(!program)("no invalidation is lost silently", () => {
  const fromElsewhere = JSON.stringify({ version: 1, sender: "other", tags: ["remote"] });
  async function synced(client) {
    const reports = captureReports();
    const transport = redisTransport(await client.on("error", () => {}).connect(), "tags");
    const stop = syncTags(transport);
    onTestFinished(() => stop() ?? client.destroy());
    const tagged = lazy(() => 1, { tags: ["remote"] });
    tagged.value;
    return { transport, tagged, reports };
  }

  const TOPOLOGIES = {
    async client(port, library) {
      await startRedis(port);
      return library.createClient({ socket: { host: "127.0.0.1", port } });
    },
    async cluster(port, { createCluster }) {
      await startRedis(
        port,
        "--cluster-enabled",
        "yes",
        "--cluster-announce-ip",
        "127.0.0.1",
        "--cluster-port",
        await freePort(),
      );
      const admin = await connect(port);
      await admin.sendCommand(["CLUSTER", "ADDSLOTSRANGE", "0", "16383"]);
      await eventually(() => admin.sendCommand(["CLUSTER", "INFO"])).toContain("state:ok");
      return createCluster({ rootNodes: [{ url: `redis://127.0.0.1:${port}` }] });
    },
    async sentinel(port, { createSentinel }) {
      await startRedis(port);
      const sentinelPort = await freePort();
      await startRedis(sentinelPort, "--sentinel", "monitor", "main", "127.0.0.1", port, 1);
      return createSentinel({ name: "main", sentinelRootNodes: [{ host: "127.0.0.1", port: sentinelPort }] });
    },
  };

  test.each([
    ["cluster", 6],
    ["sentinel", 6],
    ["client", 5],
    ["cluster", 5],
    ["cluster", "5.0"],
  ])("through a %s of redis %s, also when only its pub/sub connection drops", async (name, version) => {
    const port = await freePort();
    const { transport, tagged } = await synced(
      await TOPOLOGIES[name](port, { 6: redis, 5: redis5, "5.0": redis50 }[version]),
    );
    const admin = await connect(port);
    await transport.ready;
    await admin.publish("tags", fromElsewhere);
    await eventually(() => tagged.state).toBe("stale");
    tagged.value;
    await admin.multi().addCommand(["CLIENT", "KILL", "TYPE", "pubsub"]).publish("tags", fromElsewhere).exec();
    await eventually(() => tagged.state).toBe("stale");
  });

  test("a quiet channel is no outage, though the client has a socketTimeout", async () => {
    const port = await freePort();
    await startRedis(port);
    const client = redis.createClient({ socket: { host: "127.0.0.1", port, socketTimeout: 300 } });
    const { transport, tagged, reports } = await synced(client);
    await transport.ready;
    for (let ping = 0; ping < 20; ping++) await sleep(50).then(() => client.ping());
    expect([tagged.state, reports]).toEqual(["fresh", []]);
  });

  test.each([
    [5, redis5],
    [6, redis],
  ])("on redis %i, stopping while it connects leaves no connection open", async (_, library) => {
    const port = await freePort();
    const client = await (await TOPOLOGIES.client(port, library)).on("error", () => {}).connect();
    onTestFinished(() => client.destroy());
    syncTags(redisTransport(client, "tags"))();
    await eventually(() => client.info("stats")).toMatch(/total_connections_received:2\b/);
    await eventually(async () => (await client.clientList()).length).toBe(1);
  });

  test("when a healthy connection refuses to subscribe and to publish, for a while", async () => {
    const port = await freePort();
    await startRedis(port);
    const [admin, other, heard] = [await connect(port), await connect(port), []];
    await admin.sendCommand(["ACL", "SETUSER", "app", "on", "nopass", "~*", "+@all", "resetchannels"]);
    await other.subscribe("tags", (text) => heard.push(...JSON.parse(text).tags));
    const { transport, tagged, reports } = await synced(
      redis.createClient({ url: `redis://app:none@127.0.0.1:${port}` }),
    );
    invalidateTags("orders");
    await eventually(() => reports.length).toBe(2);
    await admin.sendCommand(["ACL", "SETUSER", "app", "allchannels"]);
    await transport.ready;
    await eventually(() => [heard, tagged.state]).toEqual([["orders"], "stale"]);
  });
});

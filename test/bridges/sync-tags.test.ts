import { invalidateTags, lazy, syncTags } from "lazy-signals";
import { expect, onTestFinished, test } from "vitest";
import { captureReports, expectLazyError, manualCalls, settle } from "../support/observe";

/** A user's own transport, with its far end in the test's hands. */
function connect(send = () => {}) {
  const wire = { sent: [], isOpen: true };
  wire.stop = syncTags({
    send(text) {
      wire.sent.push(JSON.parse(text));
      return send({});
    },
    subscribe(receive, gap) {
      Object.assign(wire, { receive, gap });
      return () => Object.assign(wire, { isOpen: false });
    },
  });
  onTestFinished(wire.stop);
  return wire;
}

function freshLazies(...tags) {
  const lazies = tags.map((tag) => lazy(() => tag, { tags: [tag] }));
  for (const each of lazies) each.value;
  return () => lazies.map(({ state }) => state);
}

test("sends version 1, and ignores its own message", () => {
  const wire = connect();
  invalidateTags("a", "b");
  expect(wire.sent).toEqual([{ version: 1, sender: expect.any(String), tags: ["a", "b"] }]);
  const states = freshLazies("a");
  wire.receive(JSON.stringify(wire.sent[0]));
  expect(states()).toEqual(["fresh"]);
});

// Every later release has to understand these very texts.
test.each([
  ['{"version":1,"sender":"other","tags":["a"]}', ["stale", "fresh"]],
  ['{"version":1,"sender":"other","tags":"*"}', ["stale", "stale"]],
  ['{"version":1,"sender":"other","tags":["b"],"addedLater":true}', ["fresh", "stale"]],
])("understands %s, and sends it on to nobody", (text, expected) => {
  const [wire, second] = [connect(), connect()];
  const states = freshLazies("a", "b");
  wire.receive(text);
  expect([states(), wire.sent, second.sent]).toEqual([expected, [], []]);
});

test.each([
  ["{", "not JSON"],
  ["null", "malformed"],
  ['{"version":1,"sender":"other","tags":["a",5]}', "malformed"],
  ['{"sender":"other","tags":["a"]}', "malformed"],
  ['{"version":2,"sender":"other","tags":["a"]}', "unknown version 2"],
  [JSON.stringify({ version: 1, sender: "x".repeat(65_536), tags: ["a"] }), "longer than 65536"],
  [{ version: 1, sender: "other", tags: ["a"] }, "not text"],
])("reports and ignores bad message %#", (text, problem) => {
  const reports = captureReports();
  const states = freshLazies("a");
  connect().receive(text);
  expect(states()).toEqual(["fresh"]);
  expect(reports).toMatchObject([{ code: "INVALID_DATA", message: expect.stringContaining(problem) }]);
});

test("after a gap every tag is invalidated, and what could not be sent is sent", () => {
  const reports = captureReports();
  let isDown = true;
  const wire = connect(() => isDown && JSON.parse("{"));
  invalidateTags("a");
  invalidateTags("b");
  const states = freshLazies("c");
  isDown = false;
  wire.gap();
  expect([states(), wire.sent.at(-1).tags, reports.length]).toEqual([["stale"], ["a", "b"], 1]);
});

test("a transport that hangs gathers a bounded backlog", async () => {
  const { calls, call } = manualCalls();
  const wire = connect(call);
  for (let id = 0; id < 5000; id++) invalidateTags(`row:${id}`);
  calls[0].resolve();
  await settle();
  expect(wire.sent.map(({ tags }) => tags)).toEqual([["row:0"], "*"]);
});

test("tags too long for one message are sent as every tag", () => {
  const wire = connect();
  invalidateTags("x".repeat(70_000));
  expect(wire.sent[0].tags).toBe("*");
});

test("once stopped it neither sends nor hears", () => {
  const wire = connect();
  const states = freshLazies("a");
  wire.stop();
  invalidateTags("b");
  wire.gap();
  expect([wire.isOpen, wire.sent, states()]).toEqual([false, [], ["fresh"]]);
  expectLazyError(() => syncTags({}), "INVALID_ARGUMENT", "transport.send");
});

import { effect, lazyAsync, tracked } from "lazy-signals";
import { describe, expect, test } from "vitest";
import { collectGarbage } from "../support/memory.ts";
import { captureReports, expectLazyError, manualCalls, settle, watch } from "../support/observe.ts";

/** "1a 2b" is two rows. A row with no digits has no id. */
const rows = (text) => ({
  rows: text
    .split(" ")
    .map((word) => /^(\d*)(.*)$/.exec(word))
    .map(([, id, text]) => (id ? { id: +id, text } : { text })),
});
const show = ({ rows }) => rows.map(({ id = "", text }) => id + text).join(" ");
const paths = (conflicts) => conflicts.map(({ path }) => path.join("."));

describe("a rebase with the id option", () => {
  test.each([
    ["edits to other rows", "1A 2b 3c", "3c 2B 1a", "3c 2B 1A", []],
    ["additions on both sides", "1a 4d 2b 3c", "5e 1a 2b 3c", "5e 1a 4d 2b 3c", []],
    ["removals on both sides", "2b 3c", "1a 2b", "2b", []],
    ["moves on both sides", "2b 3c 1a", "1a 3c 2b", "3c 1a 2b", []],
    ["one field on both sides", "1A 2b 3c", "2b 1X 3c", "2b 1A 3c", ["rows.1.text"]],
    ["my edit to a row that they removed", "1a 2B 3c", "1a 3c", "1a 2B 3c", ["rows.1"]],
    ["their edit to a row that I removed", "1a 3c", "1a 2B 3c", "1a 3c", ["rows"]],
    ["a row with no id", "1a x 2b 3c", "3c y 1a 2b", "3c y 1a x 2b", []],
  ])("%s", (_, mine, theirs, merged, conflicts) => {
    const form = tracked(rows("1a 2b 3c"), { id: "id" });
    form.data.rows = rows(mine).rows;
    expect(paths(form.rebase(rows(theirs)))).toEqual(conflicts);
    expect([show(form.snapshot), show(form.original), paths(form.conflicts)]).toEqual([merged, theirs, conflicts]);
  });

  test("a duplicate id is told by content, and is a conflict where that fails", () => {
    const form = tracked(rows("1a 1b"), { id: "id" });
    form.data.rows[1].text = "mine";
    expect([paths(form.rebase(rows("1b 1a"))), show(form.snapshot)]).toEqual([[], "1mine 1a"]);
    expect([paths(form.rebase(rows("1x 1y"))), form.snapshot.rows[0].text]).toEqual([["rows"], "mine"]);
  });

  test("ids of different types differ, and the first field that a row has counts", () => {
    const list = [{ id: 1 }, { id: "1" }, { sku: 1 }];
    const form = tracked({ list }, { id: ["id", "sku"] });
    for (const [index, row] of form.data.list.entries()) row.n = index;
    form.rebase({ list: list.toReversed() });
    expect(form.snapshot.list).toEqual([
      { sku: 1, n: 2 },
      { id: "1", n: 1 },
      { id: 1, n: 0 },
    ]);
  });

  test.each([[5], [""], [[]], [["id", 1]], [null]])("the id %j is refused", (id) => {
    expectLazyError(() => tracked({}, { id, name: "mine" }), "INVALID_ARGUMENT", '"mine"', "id");
  });
});

test("with no ids, rows that stay in place merge, and anything less certain is one conflict", () => {
  const form = tracked(rows("a b"));
  form.data.rows[0].text = "A";
  expect([form.rebase(rows("a B")), show(form.snapshot)]).toEqual([[], "A B"]);
  expect([paths(form.rebase(rows("B a"))), show(form.snapshot)]).toEqual([["rows"], "A B"]);
});

test("a conflict follows its row, outlasts typing, and ends when it is resolved, reverted or saved", async () => {
  const form = tracked(rows("1a 2b 3c"), { id: "id" });
  const seen = watch(() =>
    paths(form.conflicts)
      .join(" ")
      .replaceAll(/[a-z.]/g, ""),
  );
  for (const row of form.data.rows) row.text = "mine";
  form.rebase(rows("1x 2y 3z"));
  form.data.rows.unshift({ id: 0, text: "new" });
  form.data.rows[1].text = "decided";
  expect(form.conflicts[0]).toMatchObject({ mine: "decided", theirs: "x", row: { id: 1 } });
  form.resolve(form.conflicts[0], "mine");
  form.revert(["rows.2.text"]);
  await form.save(() => {});
  expect([seen, show(form.snapshot)]).toEqual([
    ["", "0 1 2", "1 2 3", "1 2 3", "2 3", "3", ""],
    "0new 1decided 2y 3mine",
  ]);
});

test.each([
  [["rows.1", "rows.1.text"]],
  [["rows.1.text", "rows.1"]],
  [["rows.1", "rows.1"]],
  [["rows.2.text", "rows.1", "rows.0"]],
])("reverting %j removes the new row, and copies no other", (overlapping) => {
  const form = tracked(rows("1a 2b"));
  const held = [...form.data.rows];
  form.data.rows.splice(1, 0, { id: 3, text: "new" });
  form.revert(overlapping);
  expect([show(form.snapshot), form.isDirty]).toEqual(["1a 2b", false]);
  expect(form.data.rows.map((row) => held.indexOf(row))).toEqual([0, 1]);
});

test("revert, markClean and only follow a row that has moved", async () => {
  const form = tracked(rows("1a 2b 3c"));
  form.data.rows.reverse();
  for (const row of form.data.rows) row.text += "!";
  form.data.rows.push({ id: 4, text: "d" });
  form.revert(["rows.3", "rows.0.text"]);
  form.markClean(["rows.2.text"]);
  expect([show(form.snapshot), show(form.original)]).toEqual(["3c 2b! 1a!", "1a! 2b 3c"]);
  form.data.rows[0].text = "sent";
  await form.save(() => {}, { only: ["rows.0.text"] });
  expect(show(form.original)).toBe("1a! 2b 3sent");
});

test.each([[{ todo: [{ text: "x" }], done: [] }], [{ done: [], todo: [{ text: "x" }] }]])(
  "a revert brings a row back from another list as the same object: %j",
  (initial) => {
    const board = tracked(initial);
    const [row] = board.data.todo;
    board.data.done.push(board.data.todo.pop());
    row.text = "edited";
    board.revert();
    expect([board.data.todo[0] === row, board.snapshot]).toEqual([true, initial]);
  },
);

describe("a save's answer", () => {
  test.each([
    ["by content, in another order", "9y 1a 8x", "9y 1a 8typed"],
    ["by order, when the server changed the content", "1a 8x 9Y", "1a 8typed 9Y"],
    ["though it drops another row", "8x 9y", "8typed 9y"],
  ])("gives new rows their ids %s", async (_, answer, merged) => {
    const form = tracked(rows("1a"));
    form.data.rows.push({ text: "x" }, { id: "temporary", text: "y" });
    const typed = form.data.rows[1];
    const saved = form.save(async () => rows(answer), { rebase: true });
    typed.text = "typed";
    expect([await saved, show(form.snapshot), typed.id]).toEqual([[], merged, 8]);
  });

  test("is a conflict where a new row cannot be told, and doubles nothing", async () => {
    const form = tracked(rows("1a"));
    form.data.rows.push({ text: "x" });
    const saved = form.save(async () => rows("1a 8X 9Y"), { rebase: true });
    form.data.rows[1].text = "typed";
    expect([paths(await saved), show(form.snapshot)]).toEqual([["rows"], "1a typed"]);
  });

  test.each([[""], [204], [[]], [new Response()]])("is ignored if it is %j", async (answer) => {
    const form = tracked({ name: "Ann" });
    form.data.name = "Bo";
    expect([await form.save(() => answer, { rebase: true }), form.original]).toEqual([[], { name: "Bo" }]);
  });
});

describe("follow", () => {
  test("takes loads and sets, and neither seeds nor what began before a save was answered", async () => {
    const { calls, call } = manualCalls();
    const user = lazyAsync(call);
    const form = tracked({ name: "", city: "" });
    user.seed({ data: { name: "seed" } });
    const stop = form.follow(user, ({ data }) => data);
    const names = watch(() => form.data.name);
    calls[0].resolve({ data: { name: "Ann", city: "Oslo" } });
    await settle();
    form.data.name = "Bo";
    user.invalidate();
    await form.save(() => {});
    calls[1].resolve({ data: { name: "Ann", city: "Oslo" } });
    await settle();
    calls[2].resolve({ data: { name: "Bo", city: "Rome" } });
    await settle();
    expect([form.snapshot.city, calls.map(({ signal }) => signal.aborted)]).toEqual(["Rome", [false, true, false]]);
    user.set({ data: { name: "Cy" } });
    stop();
    user.set({ data: { name: "Di" } });
    expect(names).toEqual(["", "Ann", "Bo", "Cy"]);
  });

  test("refuses what is no async lazy, and reports a value that is no record", () => {
    const reports = captureReports();
    const form = tracked({ name: "Ann" });
    expectLazyError(() => form.follow({}), "INVALID_ARGUMENT", "async lazy");
    const source = lazyAsync(() => 1);
    source.set([]);
    form.follow(source)();
    expect([reports.map(({ code }) => code), form.snapshot]).toEqual([["INVALID_DATA"], { name: "Ann" }]);
  });
});

test("a watched dictionary of constant size keeps constant memory", async () => {
  const form = tracked({ jobs: {} });
  const stopAll = effect(() => void Object.values(form.data.jobs));
  let before;
  for (let id = 0; id < 30_000; id++) {
    if (id === 10_000) {
      await collectGarbage();
      before = process.memoryUsage().heapUsed;
    }
    form.data.jobs[`job ${id}`] = id;
    const stop = effect(() => void form.data.jobs[`job ${id}`]);
    delete form.data.jobs[`job ${id}`];
    stop();
  }
  await collectGarbage();
  expect(process.memoryUsage().heapUsed - before).toBeLessThan(1.5e6);
  stopAll();
});

import { formOf, tracked } from "lazy-signals";
import { expect, test } from "vitest";
import { z } from "zod";
import { eventsOf, expectLazyError, manualCalls, settle, watch } from "../support/observe.ts";

const text = z.string().min(1, "empty");
const schema = z.object({ title: text, rows: z.array(z.object({ text })) });

function setUp() {
  const record = tracked({ title: "a", rows: [{ text: "x" }, { text: "y" }] }, { schema });
  const form = formOf(record);
  return { record, form, data: record.data, messagesAt: (path) => form.issuesAt(path).map(({ message }) => message) };
}

test("a record has one form, and bad arguments change nothing", () => {
  const { record, form, messagesAt } = setUp();
  expect([formOf(record) === form, form.record === record]).toEqual([true, true]);
  form.setIssues([{ path: "title", message: "taken" }]);
  expectLazyError(() => formOf({}), "INVALID_ARGUMENT", "record");
  expectLazyError(() => form.touch(5), "INVALID_ARGUMENT", "path");
  expectLazyError(() => form.setIssues([{ path: 5, message: "x" }]), "INVALID_ARGUMENT", "path");
  expect(messagesAt("title")).toEqual(["taken"]);
});

test("the schema's issues show once a field is touched, move with its row, and wake no other field", () => {
  const { record, form, data, messagesAt } = setUp();
  const [first, title] = [watch(() => messagesAt("rows.0.text")), watch(() => messagesAt("title"))];
  data.rows[0].text = "";
  form.touch("rows.0.text");
  data.rows.reverse();
  expect([first, title, messagesAt("rows.1.text")]).toEqual([[[], ["empty"], []], [[]], ["empty"]]);
  expect([form.isDirty("rows.0.text"), form.originalAt("rows.1.text")]).toEqual([false, "x"]);
  record.revert();
  expect(form.isTouched("rows.0.text")).toBe(false);
});

test("the server's issues refer to what was sent, and end with an edit or the next submit", async () => {
  const { form, data, messagesAt } = setUp();
  const refusal = new Error("422");
  data.title = "b";
  const submitted = form.submit(async () => {
    data.rows.reverse();
    const at = (path, message) => ({ path, message });
    form.setIssues([at("title", "taken"), at(["rows", 0, "text"], "rude"), at("nowhere", "odd"), at([], "whole")]);
    throw refusal;
  });
  expect([await submitted, form.error]).toEqual([false, refusal]);
  data.title = "c";
  expect(["title", "rows.0.text", "rows.1.text", []].map(messagesAt)).toEqual([[], [], ["rude"], ["odd", "whole"]]);
  expect([await form.submit(() => {}), form.error, messagesAt([])]).toEqual([true, undefined, []]);
  expect(form.isTouched("title")).toBe(false);
});

test("an invalid form is not sent, and only a submit that touches shows why", async () => {
  const { form, data, messagesAt } = setUp();
  const { calls, call } = manualCalls();
  data.title = "";
  expect([await form.submit(call, { touch: false }), messagesAt("title")]).toEqual([false, []]);
  expect([await form.submit(call), messagesAt("title"), form.error, calls]).toEqual([false, ["empty"], undefined, []]);
  expect([await form.submit("url"), form.error.code]).toEqual([false, "INVALID_ARGUMENT"]);
});

test("an unedited form that is invalid shows why, and does not count as submitted", async () => {
  const form = formOf(tracked({ title: "", rows: [] }, { schema }));
  const { calls, call } = manualCalls();
  expect([await form.submit(call, { touch: false }), await form.submit(call, { only: ["rows"] })]).toEqual([
    true,
    true,
  ]);
  expect([await form.submit(call), form.issuesAt("title"), calls]).toMatchObject([false, [{ message: "empty" }], []]);
});

test("two submits of different data send what two saves would", async () => {
  const { record, form, data } = setUp();
  const { calls, call } = manualCalls();
  const events = eventsOf(record, ({ type }) => type, { detailed: true });
  data.title = "b";
  const first = form.submit(call);
  data.title = "c";
  const both = Promise.all([first, form.submit(call)]);
  calls[0].reject(new Error("offline"));
  await settle();
  calls[1].resolve();
  expect([await both, calls.map(({ patch }) => patch.title)]).toEqual([
    [false, true],
    ["b", "c"],
  ]);
  expect(events.filter((type) => type.startsWith("sav"))).toEqual(["saving", "saveFailed", "saving", "saved"]);
});

test("a refinement that throws gives the user's own error", () => {
  const url = z.string().refine((given) => new URL(given).protocol === "https:");
  const record = tracked({ url: "" }, { schema: z.object({ url }) });
  expect(() => record.isValid).toThrow("Invalid URL");
});

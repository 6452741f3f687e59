import { type } from "arktype";
import { bindField, defineStore, formOf, ManualClock, tracked } from "lazy-signals";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
import { manualServer, turn } from "../support/loads.ts";
import { expectLazyError, watch } from "../support/observe.ts";

const messages = (issues) => issues.map(({ message }) => message);
const isFree = async (name) => name !== "taken";

test.each([
  ["Zod", z.object({ name: z.string().trim().regex(/^[^t]/), age: z.coerce.number() })],
  ["Zod, async", z.object({ name: z.string().trim().refine(isFree), age: z.coerce.number() })],
  [
    "Valibot",
    v.object({ name: v.pipe(v.string(), v.trim(), v.notValue("taken")), age: v.pipe(v.any(), v.toNumber()) }),
  ],
  [
    "Valibot, async",
    v.objectAsync({
      name: v.pipeAsync(v.string(), v.trim(), v.checkAsync(isFree)),
      age: v.pipe(v.any(), v.toNumber()),
    }),
  ],
  ["ArkType", type({ name: type("string.trim").to(/^[^t]/), age: "string.numeric.parse" })],
])("%s refuses a submit at its field, and its result reaches send", async (_, schema) => {
  const form = formOf(tracked({ name: "", age: "7" }, { schema }));
  const sent = [];
  const send = ({ output, patch }) => void sent.push(output, patch);
  watch(() => form.issuesAt("name"));
  form.record.data.name = "taken";
  expect([await form.submit(send), form.issuesAt("name").length, form.error]).toEqual([false, 1, undefined]);
  form.record.data.name = " Bo ";
  expect([await form.submit(send), sent]).toEqual([true, [{ name: "Bo", age: 7 }, { name: " Bo " }]]);
});

test("a late answer of a schema is dropped, and a save sends the latest data once they have theirs", async () => {
  const { call, finish } = manualServer();
  const record = tracked({ name: "" }, { schema: { "~standard": { version: 1, vendor: "test", validate: call } } });
  record.data.name = "a";
  const sent = [];
  const saved = record.save(({ snapshot }) => void sent.push(snapshot.name));
  record.data.name = "b";
  expect([record.isValidating, record.isValid]).toEqual([true, false]);
  await finish(1, { value: {} });
  await finish(0, { issues: [{ message: "late" }] });
  await saved;
  expect([sent, record.isValid, record.issues]).toEqual([["b"], true, []]);
});

test("a check waits for the schema and its debounce, is aborted by typing, and blocks a submit", async () => {
  const [{ call, calls, finish, aborted }, clock] = [manualServer(), new ManualClock(0)];
  const schema = z.object({ name: z.string().min(2) });
  const { form, remove } = defineStore(
    () => {
      const form = formOf(tracked({ name: "" }, { schema }));
      return { form, remove: form.check("name", (name, { signal }) => call({ name, signal }), { debounce: 300 }) };
    },
    { clock },
  )();
  watch(() => form.issuesAt("name"));
  for (const name of ["a", "an", "ann"]) {
    form.record.data.name = name;
    clock.advance(300);
  }
  form.record.data.name = "anna";
  const refused = form.submit(expect.fail);
  expect([calls.map(({ name }) => name), aborted(), form.isValidating, form.isSubmitting]).toEqual([
    ["an", "ann", "anna"],
    [true, true, false],
    true,
    true,
  ]);
  await finish(2, "It is taken.");
  expect([await refused, messages(form.issuesAt("name"))]).toEqual([false, ["It is taken."]]);
  remove();
  expect(await form.submit(() => {})).toBe(true);
});

test("a check that throws is the submit's error, runs again, and a good submit clears the error", async () => {
  const form = formOf(tracked({ name: "a" }));
  const { call, finish } = manualServer();
  const offline = new Error("offline");
  form.check("name", () => call());
  const first = form.submit(expect.fail, { always: true });
  await finish(0, offline);
  expect([await first, form.error]).toEqual([false, offline]);
  const second = form.submit(() => {}, { always: true });
  await finish(1, undefined);
  expect([await second, form.error]).toEqual([true, undefined]);
});

test("a double click sends once, and a reset is not undone by the save under way", async () => {
  const form = formOf(tracked({ name: "" }));
  const { call, calls, finish } = manualServer();
  form.record.data.name = "typed";
  const both = Promise.all([form.submit(call), form.submit(call)]);
  form.reset({ name: "next" });
  await finish(0, undefined);
  expect([await both, calls.length, form.record.original, form.record.isDirty]).toEqual([
    [true, true],
    1,
    { name: "next" },
    false,
  ]);
});

test("an issue shows at the nearest bound field, or else at the form, and a row added later is untouched", async () => {
  const schema = z.object({
    address: z.object({ city: z.string().min(1, "city") }),
    hidden: z.string("hidden"),
    rows: z.array(z.object({ text: z.string().min(1, "row") })),
  });
  const form = formOf(tracked({ address: { city: "" }, rows: [] }, { schema }));
  const seen = watch(() => ["address", "rows.0.text", []].map((path) => messages(form.issuesAt(path))));
  await form.submit(expect.fail);
  form.record.data.rows.push({ text: "" });
  expect(seen.at(-1)).toEqual([["city"], [], ["hidden"]]);
});

test("a row's key survives a reorder and an id from the server", async () => {
  const form = formOf(tracked({ rows: [{ id: 1 }] }, { id: "id" }));
  const { data } = form.record;
  data.rows.push({ text: "new" });
  const keys = data.rows.map((row) => form.keyOf(row));
  data.rows.reverse();
  await form.submit(() => ({ rows: [{ id: 2, text: "new" }, { id: 1 }] }), { rebase: true });
  expect([form.record.snapshot.rows.map((row) => form.keyOf(row)), new Set(keys).size]).toEqual([keys.reverse(), 2]);
});

test.each([
  ["250,45", 250.45],
  [" 1 250,5 ", 1250.5],
  ["1,000", /two numbers/],
  ["1.000,50", /no separator/],
  ["12 kg", /Write a number/],
])("%j in a number field", async (value, expected) => {
  const form = formOf(tracked({ price: 1 }));
  const binding = bindField(form, "price", { id: "price" });
  binding.mount();
  const seen = watch(() => binding.state.value);
  binding.change({ type: "text", value });
  await turn();
  const isNumber = typeof expected === "number";
  expect([seen.at(-1).value, seen.at(-1).attributes.value, messages(seen.at(-1).issues)]).toEqual(
    isNumber ? [expected, value, []] : [null, value, [expect.stringMatching(expected)]],
  );
  expect(await form.submit(() => {})).toBe(isNumber);
});

test("props on a radio button name option, and change nothing", () => {
  const form = formOf(tracked({ size: "s" }));
  const binding = bindField(form, "size", { id: "size" });
  expectLazyError(() => binding.change({ type: "radio", value: "s" }), "INVALID_ARGUMENT", "option(value)");
  expect(form.record.isDirty).toBe(false);
});

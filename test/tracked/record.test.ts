import { batch, computed, dependenciesOf, family, lazy, listen, tracked } from "lazy-signals";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { isReactive, reactive } from "vue";
import { z } from "zod";
import { collectGarbage, isCollected } from "../support/memory";
import { createLog, eventsOf, expectLazyError, WAYS, watch } from "../support/observe";

const person = () => ({ name: "Ann", address: { city: "Oslo", zip: "0150" }, labels: ["a"] });
const rows = () => ({ rows: [1, 2, 3].map((id) => ({ id, text: `row ${id}` })) });
const summary = ({ type, path, from, to }) => (type === "changed" ? [path.join("."), from, to] : type);

describe("dirty means different from the original", () => {
  test("an edit shows in every view, and undoing it makes the record clean", () => {
    const form = tracked(person());
    form.data.address.city = "Rome";
    expect([form.status, form.isDirty]).toEqual(["dirty", true]);
    expect(form.changes).toEqual([{ path: ["address", "city"], from: "Oslo", to: "Rome" }]);
    expect(form.patch).toEqual({ address: { city: "Rome", zip: "0150" } });
    expect(form.toJsonPatch()).toEqual([{ op: "replace", path: "/address/city", value: "Rome" }]);
    expect(["name", "address", "address.city", "address.zip"].map((path) => form.isFieldDirty(path))).toEqual([
      false,
      true,
      true,
      false,
    ]);
    form.data.address.city = "Oslo";
    expect([form.status, form.changes, form.patch]).toEqual(["clean", [], {}]);
  });

  test("an array that changed length is one change, and otherwise its items are", () => {
    const form = tracked(rows());
    form.data.rows[1].text = "two";
    expect(form.changes).toEqual([{ path: ["rows", 1, "text"], from: "row 2", to: "two" }]);
    form.data.rows.pop();
    expect(form.changes.map(({ path }) => path)).toEqual([["rows"]]);
  });

  test("a removed or undefined field is null in the patch", () => {
    const form = tracked({ a: 1, b: 2 });
    delete form.data.a;
    form.data.b = undefined;
    form.data.c = 3;
    expect(JSON.parse(JSON.stringify(form.patch))).toEqual({ a: null, b: null, c: 3 });
    expect(form.toJsonPatch().map(({ op }) => op)).toEqual(["remove", "remove", "add"]);
  });

  test("missing equals undefined, NaN equals NaN, 0 equals -0, and collections compare by content", () => {
    const make = () => ({ nan: NaN, day: new Date(5), set: new Set([1, 2]), map: new Map([["k", { x: 1 }]]) });
    const form = tracked({ zero: 0, ...make() });
    Object.assign(form.data, { zero: -0, missing: undefined }, make(), { set: new Set([2, 1]) });
    expect(form.isDirty).toBe(false);
    form.data.day = new Date(6);
    expect(form.changes).toEqual([{ path: ["day"], from: new Date(5), to: new Date(6) }]);
  });

  test("other instances compare by identity, or by the equals option", () => {
    const byIdentity = tracked({ link: new URL("https://a.example") });
    const byText = tracked({ link: new URL("https://a.example") }, { equals: (a, b) => `${a}` === `${b}` });
    for (const form of [byIdentity, byText]) form.data.link = new URL("https://a.example");
    expect([byIdentity.isDirty, byText.isDirty]).toEqual([true, false]);
  });

  test("ignored paths are reactive and in the snapshot, but never changes", () => {
    const form = tracked({ name: "Ann", ui: { isOpen: false } }, { ignore: ["ui.isOpen"] });
    const events = eventsOf(form);
    const seen = watch(() => form.data.ui.isOpen);
    form.data.ui.isOpen = true;
    expect([seen, form.snapshot.ui.isOpen, form.isDirty, form.changes, events]).toEqual([
      [false, true],
      true,
      false,
      [],
      [],
    ]);
  });

  test("each property is the same object until something changes", () => {
    const form = tracked(person());
    form.data.name = "Bo";
    for (const property of ["original", "snapshot", "changes", "patch", "issues", "data"]) {
      expect(form[property]).toBe(form[property]);
    }
    expect(form.snapshot.address).toBe(form.original.address);
    expect(Object.isFrozen(form.snapshot) && Object.isFrozen(form.snapshot.labels)).toBe(true);
    expect(structuredClone(form.snapshot)).toEqual({ ...person(), name: "Bo" });
  });
});

describe("the view", () => {
  test("copies what is put in", () => {
    const initial = person();
    const address = { city: "Rome", zip: "1" };
    const form = tracked(initial);
    form.data.labels.push("b");
    form.data.address = address;
    form.data.address.zip = "2";
    address.city = "Paris";
    expect([initial, address.zip, form.snapshot.address.city]).toEqual([person(), "1", "Rome"]);
  });

  test("editing one field wakes only that field's readers", () => {
    const form = tracked(person());
    const log = createLog();
    for (const path of ["name", "address.city", "address.zip"]) {
      watch(log.named(`data ${path}`, () => path.split(".").reduce((part, key) => part[key], form.data)));
      watch(log.named(`dirty ${path}`, () => form.isFieldDirty(path)));
      watch(log.named(`field ${path}`, () => form.field(path).value));
    }
    log.take();
    form.data.address.city = "Rome";
    expect(log.take().sort()).toEqual(["data address.city", "dirty address.city", "field address.city"]);
    form.data.address.city = "Paris";
    expect(log.take().sort()).toEqual(["data address.city", "field address.city"]);
    form.data.address.city = "Paris";
    expect(log.take()).toEqual([]);
  });

  test("keys, `in` and length are dependencies", () => {
    const form = tracked({ list: [] });
    const seen = watch(() => [Object.keys(form.data).length, "extra" in form.data, form.data.list.length].join());
    form.data.extra = 1;
    form.data.list[0] = "x";
    delete form.data.extra;
    expect(seen).toEqual(["1,false,0", "2,true,0", "2,true,1", "1,false,1"]);
  });

  test.each([
    ["push", [4, 5]],
    ["pop", []],
    ["shift", []],
    ["unshift", [0, 9]],
    ["splice", [1, 1, 7, 8]],
    ["sort", []],
    ["reverse", []],
    ["fill", [0, 1]],
    ["copyWithin", [0, 1]],
  ])("%s is one change", (method, args) => {
    const plain = [3, 1, 2];
    const form = tracked({ list: plain });
    const events = eventsOf(form, summary);
    const seen = watch(() => [...form.data.list]);
    expect(form.data.list[method](...args)).toEqual(plain[method](...args));
    expect(seen).toEqual([[3, 1, 2], plain]);
    expect(events).toEqual([["list", [3, 1, 2], plain], "dirty"]);
  });

  test("an effect that pushes does not depend on the array", () => {
    const form = tracked({ list: [] });
    watch(() => form.data.list.push("once"));
    form.data.list.push("again");
    expect(form.snapshot.list).toEqual(["once", "again"]);
  });

  test("a live object stays itself when its array is reordered, filtered, reverted or rebased", () => {
    const form = tracked(rows());
    const events = eventsOf(form, ({ path }) => path?.join("."));
    const [first, second, third] = form.data.rows;
    form.data.rows.reverse();
    first.text = "moved";
    expect(events.at(-1)).toBe("rows.2.text");
    form.data.rows = form.data.rows.filter((row) => row !== second);
    expect(form.data.rows.indexOf(first)).toBe(1);
    form.revert();
    expect([first, second, third].map((row) => form.data.rows.indexOf(row))).toEqual([0, 1, 2]);
    form.rebase({ rows: [3, 1].map((id) => ({ id, text: "theirs" })) });
    expect([first, second, third].map((row) => form.data.rows.indexOf(row))).toEqual([1, -1, 0]);
    expect(first.text).toBe("theirs");
  });

  test("an object that was taken out no longer changes the record", () => {
    const form = tracked(rows());
    const removed = form.data.rows.pop();
    form.markClean();
    removed.text = "gone";
    expect(form.isDirty).toBe(false);
  });

  test("another record's live object is copied", () => {
    const [one, other] = [tracked(person()), tracked(person())];
    one.data.home = other.data.address;
    one.data.home.city = "Rome";
    expect(other.isDirty).toBe(false);
  });

  test("a class's getters, setters and methods work on data", () => {
    class Invoice {
      lines = [2];
      get total() {
        return this.lines.reduce((sum, line) => sum + line, 0);
      }
      set only(line) {
        this.lines = [line];
      }
      add(line) {
        this.lines.push(line);
      }
    }
    const form = tracked(new Invoice());
    const seen = watch(() => form.data.total);
    form.data.add(3);
    form.data.only = 7;
    expect([seen, form.patch, form.data instanceof Invoice]).toEqual([[2, 5, 7], { lines: [7] }, true]);
  });

  test.each(["__proto__", "constructor", "", "a/b", "a.b", "~"])("the key %j is ordinary data", (key) => {
    const form = tracked({ box: {} });
    form.field(["box", key, "polluted"]).value = true;
    expect(Object.entries(form.snapshot.box)).toEqual([[key, { polluted: true }]]);
    expect(form.changes.map(({ path }) => path)).toEqual([["box", key]]);
    expect([{}.polluted, Object.polluted, form.data.box.polluted]).toEqual([undefined, undefined, undefined]);
    form.markClean([["box", key]]);
    expect([form.isDirty, Object.keys(form.original.box)]).toEqual([false, [key]]);
  });

  test("Vue leaves a record alone", () => {
    expect(isReactive(reactive({ form: tracked(person()) }).form)).toBe(false);
  });
});

describe("field", () => {
  test("is one writable signal of that part of the snapshot", () => {
    const form = tracked(person());
    const address = form.field("address");
    expect(form.field(["address"])).toBe(address);
    const seen = watch(() => address.value.city);
    form.field("address.city").value = "Rome";
    address.value = { city: "Paris" };
    expect([seen, address.value === form.snapshot.address]).toEqual([["Oslo", "Rome", "Paris"], true]);
  });

  test("follows its path when what is on the way is replaced, and makes what is missing", () => {
    const form = tracked({});
    const seen = watch(() => form.field("pets.0.name").value);
    form.field("pets.0.name").value = "Rex";
    form.data.pets.unshift({ name: "Tom" });
    expect([seen, form.snapshot]).toEqual([[undefined, "Rex", "Tom"], { pets: [{ name: "Tom" }, { name: "Rex" }] }]);
  });
});

describe("life cycle", () => {
  test("revert and markClean take paths", () => {
    const form = tracked(person());
    Object.assign(form.data, { name: "Bo", address: { city: "Rome", zip: "1" } });
    form.revert(["address.zip"]);
    form.markClean(["name"]);
    expect(form.changes).toEqual([{ path: ["address", "city"], from: "Oslo", to: "Rome" }]);
    expect(form.original.name).toBe("Bo");
  });

  test("statuses and their events", () => {
    const form = tracked(person());
    const events = eventsOf(form, summary);
    const statuses = watch(() => form.status);
    form.data.name = "Bo";
    form.markDeleted();
    form.revert();
    form.markPurged();
    form.markDeleted();
    expect(statuses).toEqual(["clean", "dirty", "deleted", "clean", "purged"]);
    expect(events).toEqual([["name", "Ann", "Bo"], "dirty", "deleted", "reset", "clean", "purged"]);
  });

  test("a new record stays new until a whole markClean, and goes straight to purged", () => {
    const [kept, dropped] = [tracked(person(), { isNew: true }), tracked(person(), { isNew: true })];
    const statuses = watch(() => kept.status);
    kept.data.name = "Bo";
    kept.markClean(["name"]);
    kept.markClean();
    dropped.markDeleted();
    expect([statuses, dropped.status]).toEqual([["new", "clean"], "purged"]);
  });

  test("events wait for the outermost batch", () => {
    const form = tracked(person());
    const seen = [];
    listen(form, (event) => seen.push([event.type, form.snapshot.name]));
    batch(() => {
      form.data.name = "Bo";
      form.data.name = "Cy";
      expect(seen).toEqual([]);
    });
    expect(seen).toEqual(["changed", "dirty", "changed"].map((type) => [type, "Cy"]));
  });
});

describe("bad input names its path and changes nothing", () => {
  const circular = { inner: {} };
  circular.inner.outer = circular;
  const nested = (depth) => (depth ? { n: nested(depth - 1) } : 0);
  const assign = (object, key, value) => Reflect.set(object, key, value);

  test.each([
    ["circular data", (data) => assign(data, "x", circular), "INVALID_DATA", '"x.inner.outer"'],
    ["its own ancestor", (data) => assign(data.address, "x", data), "INVALID_DATA", '"address.x.address"'],
    ["a bad item among good ones", (data) => data.labels.push("b", circular), "INVALID_DATA", '"labels.'],
    ["deep data", (data) => assign(data, "x", nested(100)), "INVALID_DATA", '"x.n.n'],
    ["a change inside a Date", (data) => data.day.setFullYear(2000), "INVALID_STATE", '"day"'],
    ["a change inside a Set", (data) => data.set.add(1), "INVALID_STATE", '"set"'],
    ["a change inside a Map", (data) => data.map.clear(), "INVALID_STATE", '"map"'],
    ["freezing", (data) => Object.freeze(data.address), "INVALID_STATE", '"address"'],
  ])("%s", (_, edit, code, path) => {
    const initial = { ...person(), day: new Date(0), set: new Set(), map: new Map([[1, 2]]) };
    const form = tracked(initial, { name: "form" });
    const events = eventsOf(form);
    expectLazyError(() => edit(form.data), code, '"form"', path);
    expect([form.snapshot, form.isDirty, events]).toEqual([initial, false, []]);
  });

  test("100 levels are allowed", () => {
    expect(tracked(nested(100)).snapshot).toEqual(nested(100));
    expectLazyError(() => tracked(nested(101)), "INVALID_DATA", "100 levels");
  });

  test("a comparator that throws leaves the array as it was", () => {
    const form = tracked({ list: [3, 1, 2] });
    expect(() => form.data.list.sort(() => JSON.parse("{"))).toThrow(SyntaxError);
    expect(form.isDirty).toBe(false);
  });

  test.each(["markDeleted", "markPurged"])("an edit after %s", (method) => {
    const form = tracked(person());
    form[method]();
    expectLazyError(() => assign(form.data.address, "city", "Rome"), "INVALID_STATE", '"address.city"');
    expectLazyError(() => form.data.labels.push("b"), "INVALID_STATE", '"labels"');
    expect(form.snapshot).toEqual(person());
  });

  test("roots, paths and options", () => {
    for (const root of [[], null, 5, new Map()]) expectLazyError(() => tracked(root), "INVALID_DATA", "root");
    expectLazyError(() => tracked({}, { schema: {} }), "INVALID_ARGUMENT", "schema");
    expectLazyError(() => tracked({}).field(5), "INVALID_ARGUMENT", "path");
    expectLazyError(() => tracked({}).revert("name"), "INVALID_ARGUMENT", "paths");
    expectLazyError(() => tracked({}).rebase([]), "INVALID_DATA", "array");
  });
});

describe.each([
  ["zod", z.object({ name: z.string().trim().min(2, "short"), rows: z.array(z.number().min(0, "negative")) })],
  [
    "valibot",
    v.object({
      name: v.pipe(v.string(), v.trim(), v.minLength(2, "short")),
      rows: v.array(v.pipe(v.number(), v.minValue(0, "negative"))),
    }),
  ],
])("a %s schema", (_, schema) => {
  test("gives issues with plain paths, and never transforms", () => {
    const form = tracked({ name: " Ann ", rows: [1] }, { schema });
    const seen = watch(() => form.isValid);
    form.data.rows.push(-1);
    expect([seen, form.snapshot.name]).toEqual([[true, false], " Ann "]);
    expect(form.issues).toEqual([{ path: ["rows", 1], message: "negative" }]);
  });

  test("blocks a save, but for paths left out and for a delete", async () => {
    const form = tracked({ name: "Ann", rows: [1] }, { schema });
    const sent = [];
    const send = ({ status, patch }) => sent.push([status, patch]);
    Object.assign(form.data, { name: "A", rows: [2] });
    await expect(form.save(send)).rejects.toMatchObject({
      code: "INVALID_DATA",
      message: expect.stringContaining(`short at "name"`),
    });
    await form.save(send, { only: ["rows"] });
    form.markDeleted();
    await form.save(send);
    expect(sent).toEqual([
      ["dirty", { rows: [2] }],
      ["deleted", { name: "A" }],
    ]);
  });
});

test("a schema runs only when validity is read", () => {
  const log = createLog();
  const form = tracked({ count: 0 }, { schema: z.object({ count: z.number().refine(log.named("check", Boolean)) }) });
  form.data.count++;
  form.data.count++;
  expect([form.isDirty, log.take()]).toEqual([true, []]);
  expect([form.isValid, form.issues, log.take()]).toEqual([true, [], ["check"]]);
});

describe.each(WAYS)("a lazy over a record, $way", ({ follow, via }) => {
  test("turns stale for its own field only, and runs on read", () => {
    const form = tracked(person(), { name: "form" });
    const log = createLog();
    const city = via(computed(() => form.data.address.city));
    const label = lazy(log.named("label", () => city.value));
    label.value;
    follow(label);
    form.data.name = "Bo";
    expect(label.state).toBe("fresh");
    form.data.address.city = "Rome";
    expect([label.state, label.staleReason.source.name, log.take()]).toEqual(["stale", "form.city", ["label"]]);
    expect([label.value, log.take()]).toEqual(["Rome", ["label"]]);
  });
});

test("dependenciesOf names the record, whichever part was read", () => {
  const form = tracked(person());
  const label = lazy(() => [form.data.name, form.isDirty, form.field("labels").value]);
  label.value;
  expect(dependenciesOf(label)).toEqual([form]);
});

describe("as a member of a family", () => {
  test.each([
    ["dirty", (form) => Object.assign(form.data, { id: -1 }), (form) => form.revert()],
    ["deleted", (form) => form.markDeleted(), (form) => form.markPurged()],
  ])("a %s record is never evicted", async (_, change, finish) => {
    const forms = family((id) => tracked({ id }), { max: 1 });
    change(forms(0));
    for (let id = 1; id < 10; id++) forms(id);
    await collectGarbage();
    expect(forms.entries().map(([[id]]) => id)).toEqual([0, 9]);
    finish(forms(0));
    forms(10);
    expect(forms.entries().map(([[id]]) => id)).toEqual([10]);
  });

  test("an evicted record that is then edited is held again", async () => {
    const forms = family((id) => tracked({ id }), { max: 0 });
    const events = eventsOf(forms, ({ type, args }) => [type, ...args]);
    forms(1).data.id = 2;
    await collectGarbage();
    expect([forms.size, forms(1).patch]).toEqual([1, { id: 2 }]);
    expect(events).toEqual([
      ["changed", 1],
      ["dirty", 1],
    ]);
  });
});

test("a record that nobody can reach is collected", async () => {
  const make = () => {
    const form = tracked(person());
    form.data.name = form.field("address.city").value;
    form.isDirty;
    return form;
  };
  expect(await isCollected(make)).toBe(true);
});

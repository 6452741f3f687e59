import { tracked } from "lazy-signals";
import { describe, expect, test } from "vitest";
import { eventsOf, manualCalls, settle, watch } from "../support/observe";

const person = () => ({ name: "Ann", address: { city: "Oslo", zip: "0150" } });

describe("save", () => {
  test("keeps what is typed meanwhile dirty", async () => {
    const form = tracked(person());
    const { calls, call } = manualCalls();
    const saving = watch(() => form.isSaving);
    form.data.name = "Bo";
    const events = eventsOf(form);
    const saved = form.save(call);
    form.data.name = "Bob";
    expect(calls[0]).toMatchObject({ status: "dirty", patch: { name: "Bo" }, snapshot: { name: "Bo" } });
    expect(calls[0].toJsonPatch()).toEqual([{ op: "replace", path: "/name", value: "Bo" }]);
    calls[0].resolve({ name: "ignored" });
    expect(await saved).toEqual([]);
    expect(form.changes).toEqual([{ path: ["name"], from: "Bo", to: "Bob" }]);
    expect([saving, events]).toEqual([
      [false, true, false],
      ["changed", "saved"],
    ]);
  });

  test("an edit undone during the save is dirty afterwards", async () => {
    const form = tracked(person());
    form.data.name = "Bo";
    await form.save(() => form.revert());
    expect(form.patch).toEqual({ name: "Ann" });
  });

  test("saves queue, each takes the data at its turn, and a failure loses nothing", async () => {
    const form = tracked(person());
    const { calls, call } = manualCalls();
    form.data.name = "Bo";
    const saves = Promise.allSettled([form.save(call), form.save(call), form.save(call)]);
    form.data.address.zip = "1";
    expect(calls.length).toBe(1);
    calls[0].reject(new Error("offline"));
    await settle();
    expect(calls[1].patch).toEqual({ name: "Bo", address: { city: "Oslo", zip: "1" } });
    calls[1].resolve();
    expect((await saves).map(({ status }) => status)).toEqual(["rejected", "fulfilled", "fulfilled"]);
    expect([calls.length, form.status, form.isSaving]).toEqual([2, "clean", false]);
  });

  test("a clean record is not sent; a new or deleted one always is", async () => {
    const form = tracked(person(), { isNew: true });
    const statuses = watch(() => form.status);
    const sent = [];
    const save = () => form.save(({ status }) => sent.push(status));
    await save();
    await save();
    form.markDeleted();
    await save();
    await save();
    expect([sent, statuses]).toEqual([
      ["new", "deleted"],
      ["new", "clean", "deleted", "purged"],
    ]);
  });

  test("`only` sends the baseline with just those paths changed", async () => {
    const form = tracked(person());
    Object.assign(form.data, { name: "Bo", address: { city: "Rome", zip: "1" } });
    const sent = {};
    await form.save(({ patch }) => Object.assign(sent, patch), { only: ["address.city"] });
    expect(sent).toEqual({ address: { city: "Rome", zip: "0150" } });
    expect(form.changes.map(({ path }) => path.join("."))).toEqual(["name", "address.zip"]);
  });

  test("`rebase` takes the fields that the answer has, and reports those edited meanwhile", async () => {
    const form = tracked({ ...person(), revision: 1 });
    const { calls, call } = manualCalls();
    const address = form.data.address;
    form.data.name = "bo";
    const saved = form.save(call, { rebase: true });
    form.data.name = "bob";
    calls[0].resolve({ name: "Bo", revision: 2 });
    expect(await saved).toEqual([{ path: ["name"], base: "bo", mine: "bob", theirs: "Bo" }]);
    expect([form.snapshot, form.original.name]).toEqual([{ ...person(), name: "bob", revision: 2 }, "Bo"]);
    expect(form.data.address).toBe(address);
  });

  test.each([
    ["resolve", "deleted"],
    ["reject", "purged"],
  ])("a new record deleted during a first save that is to %s ends as %s", async (outcome, status) => {
    const form = tracked(person(), { isNew: true });
    const { calls, call } = manualCalls();
    const saved = form.save(call);
    form.markDeleted();
    calls[0][outcome]();
    await Promise.allSettled([saved]);
    expect(form.status).toBe(status);
  });

  test("a delete that is undone while it is sent ends as new", async () => {
    const form = tracked(person());
    form.markDeleted();
    await form.save(() => form.revert());
    expect(form.status).toBe("new");
  });

  test("an effect that saves does not depend on the record", async () => {
    const form = tracked(person(), { isNew: true });
    const runs = watch(() => void form.save(() => form.data.name));
    await settle();
    form.data.name = "Bo";
    expect(runs.length).toBe(1);
  });

  test("bad arguments reject, and leave the queue free", async () => {
    const form = tracked(person(), { isNew: true });
    await expect(form.save("url")).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
    await expect(form.save(() => {}, { onyl: [] })).rejects.toThrow("onyl");
    await form.save(() => {});
    expect(form.status).toBe("clean");
  });
});

describe("rebase", () => {
  test("untouched fields follow, edits stay, and conflicts keep mine", () => {
    const form = tracked({ ...person(), same: 1, gone: true });
    Object.assign(form.data, { name: "Bo", same: 2 });
    form.data.address.city = "Rome";
    const theirs = { name: "Ann", address: { city: "Paris", zip: "75" }, same: 2, added: 1 };
    expect(form.rebase(theirs)).toEqual([{ path: ["address", "city"], base: "Oslo", mine: "Rome", theirs: "Paris" }]);
    expect(form.snapshot).toEqual({ name: "Bo", address: { city: "Rome", zip: "75" }, same: 2, added: 1 });
    expect(form.original).toEqual(theirs);
  });

  test("an array changed on both sides is one conflict, unless its length and ids held", () => {
    const rows = (...pairs) => ({ rows: pairs.map(([id, text]) => ({ id, text })) });
    const form = tracked(rows([1, "a"], [2, "b"]));
    form.data.rows[0].text = "mine";
    expect(form.rebase(rows([1, "a"], [2, "theirs"]))).toEqual([]);
    expect(form.snapshot).toEqual(rows([1, "mine"], [2, "theirs"]));
    expect(form.rebase(rows([2, "theirs"], [1, "a"])).map(({ path }) => path)).toEqual([["rows"]]);
    expect(form.snapshot).toEqual(rows([1, "mine"], [2, "theirs"]));
  });

  test("a path being saved counts as edited", async () => {
    const form = tracked(person());
    const { calls, call } = manualCalls();
    form.data.name = "Bo";
    const saved = form.save(call);
    form.data.name = "Ann";
    const conflicts = form.rebase({ name: "Cy", address: { city: "Rome", zip: "0150" } });
    expect(conflicts).toEqual([{ path: ["name"], base: "Ann", mine: "Ann", theirs: "Cy" }]);
    calls[0].resolve();
    await saved;
    expect([form.original.name, form.original.address.city, form.patch]).toEqual(["Bo", "Rome", { name: "Ann" }]);
  });

  test("wakes only the readers of fields that moved", () => {
    const form = tracked(person());
    const names = watch(() => form.data.name);
    const addresses = watch(() => form.field("address").value);
    form.rebase({ ...person(), name: "Bo" });
    expect([names, addresses.length]).toEqual([["Ann", "Bo"], 1]);
  });
});

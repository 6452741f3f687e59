import { runInNewContext } from "node:vm";
import { createModel } from "@preact/signals-core";
import { family, formOf, LazyTimer, lazy, lazyAsync, ManualClock, mutation, tracked } from "lazy-signals";
import { dehydrate, hydrate } from "lazy-signals/storage";
import { expect, test } from "vitest";
import { expectLazyError, watch } from "../support/observe.ts";

const SAMPLE = "({ list: [1], day: new Date(5), set: new Set([1]), map: new Map([[1, 2]]) })";
const local = () => ({ list: [1], day: new Date(5), set: new Set([1]), map: new Map([[1, 2]]) });

test.each([
  ["another realm", runInNewContext],
  ["no prototype", (code) => Object.assign(Object.create(null), runInNewContext(code))],
])("an object of %s is as good as a local one", (_, make) => {
  const clock = new ManualClock();
  const members = family(() => lazy(() => 1));
  const [form, copy] = [tracked(make(SAMPLE)), tracked({})];
  Object.assign(form.data, local());
  hydrate({ form: copy }, dehydrate({ form }));
  expect([members(make(SAMPLE)) === members(local()), form.isDirty, copy.snapshot]).toEqual([true, false, local()]);
  expectLazyError(() => form.data.day.setTime(0), "INVALID_STATE");
  const dated = lazy(() => 1, { clock, ttl: () => make(SAMPLE).day });
  const timers = [
    LazyTimer.initialize(make("({ minutes: 1 })"), { clock }),
    new LazyTimer(make(SAMPLE).day, { clock }),
  ];
  dated.value;
  clock.advance(5);
  expect([dated.state, ...timers.map(({ nextSignal }) => nextSignal)]).toEqual(["stale", 60_000, 5]);
});

test("a record, a form and an async lazy stay reactive inside a model", async () => {
  const Model = createModel(() => ({ form: formOf(tracked({ name: "Ann" })), user: lazyAsync(() => "Bo") }));
  const { form, user } = new Model();
  const seen = watch(() => [form.record.data.name, form.record.isFieldDirty("name"), form.isTouched("name")].join());
  form.record.data.name = await user.get();
  form.touch("name");
  expect(seen).toEqual(["Ann,false,false", "Bo,true,false", "Bo,true,true"]);
});

test("a family and a mutation keep their members behind a getter of a model, and can be called without one", async () => {
  const Model = createModel(() => {
    const [users, save] = [family((id) => lazy(() => id)), mutation(async () => "saved")];
    return {
      wrapped: users,
      get users() {
        return users;
      },
      get save() {
        return save;
      },
    };
  });
  const { wrapped, users, save } = new Model();
  const saved = save();
  expect([wrapped(1) === users.find(1), save.isPending, await saved]).toEqual([true, true, "saved"]);
});

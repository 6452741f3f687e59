import { runInNewContext } from "node:vm";
import { createModel as createCoreModel } from "@preact/signals-core";
import {
  closeStore,
  createModel,
  effect,
  family,
  formOf,
  LazyTimer,
  lazy,
  lazyAsync,
  ManualClock,
  mutation,
  signal,
  tracked,
} from "lazy-signals";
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
  const Model = createCoreModel(() => ({ form: formOf(tracked({ name: "Ann" })), user: lazyAsync(() => "Bo") }));
  const { form, user } = new Model();
  const seen = watch(() => [form.record.data.name, form.record.isFieldDirty("name"), form.isTouched("name")].join());
  form.record.data.name = await user.get();
  form.touch("name");
  expect(seen).toEqual(["Ann,false,false", "Bo,true,false", "Bo,true,true"]);
});

test("in signals-core's own model, a family and a mutation can still be called", async () => {
  const { users, save } = new (createCoreModel(() => ({
    users: family((id) => lazy(() => id)),
    save: mutation(async () => "saved"),
  })))();
  expect([users(1) === users(1), users(1).value, await save()]).toEqual([true, 1, "saved"]);
});

test("in our model they keep their members, at any depth, while actions and effects are as in signals-core's", async () => {
  const Inner = createModel(() => ({ save: mutation(async () => "saved") }));
  const seen = [];
  const Outer = createModel((prefix) => {
    const [count, users] = [signal(0), family((id) => lazyAsync(() => prefix + id))];
    effect(() => void seen.push(count.value));
    const addTwo = () => void [count.value++, count.value++];
    return { users, lists: [{ users }], inner: new Inner(), addTwo };
  });
  const model = new Outer("user ");
  const saved = model.inner.save();
  expect([model.inner.save.isPending, await saved, await model.users(1).get()]).toEqual([true, "saved", "user 1"]);
  expect([model.users.size, model.lists[0].users === model.users]).toEqual([1, true]);
  model.addTwo();
  model[Symbol.dispose]();
  model.addTwo();
  expect(seen).toEqual([0, 2]);
  closeStore(model);
  await expect(model.users(1).get()).rejects.toMatchObject({ code: "INVALID_STATE" });
  expect(() => createModel({})).toThrow('"createModel" got an invalid factory');
});

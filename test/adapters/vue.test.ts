// @vitest-environment happy-dom
import { family, LazyTimer, lazy, paged, signal, tracked } from "lazy-signals";
import { useResult, useValue } from "lazy-signals/vue";
import { expect, test } from "vitest";
import { createApp, createSSRApp, effectScope, isReadonly, nextTick, reactive, ref, watchEffect } from "vue";
import { renderToString } from "vue/server-renderer";
import { failOnConsoleOutput, testFramework, watchedLazy } from "../support/frameworks";
import { settle } from "../support/observe";

failOnConsoleOutput();

async function act(change) {
  change();
  await settle();
  await nextTick();
}

const showing = (source, template = "<p>{{ shown }}</p>") => ({ template, setup: () => ({ shown: useValue(source) }) });

function mount(component, element) {
  const app = createApp(component);
  app.mount(element);
  return () => app.unmount();
}

testFramework({
  act,
  showValue: (source, element) => mount(showing(source), element),
  showState: (source, element) =>
    mount(
      showing(() => source.state),
      element,
    ),
});

test("v-model edits a record's field, and follows a revert", async () => {
  const form = tracked({ name: "Ann" });
  const element = document.createElement("div");
  mount(showing(form.field("name"), '<input v-model="shown">'), element);
  const input = element.querySelector("input");
  await act(() => Object.assign(input, { value: "Bo" }).dispatchEvent(new Event("input")));
  expect(form.patch).toEqual({ name: "Bo" });
  await act(() => form.revert());
  expect(input.value).toBe("Ann");
});

test("a ref is writable only when its source is", () => {
  const sources = [signal(1), lazy(() => 1), LazyTimer.initializeRaised(), () => 1];
  expect(sources.map((source) => isReadonly(useValue(source)))).toEqual([false, false, true, true]);
});

test("a function may read Vue's refs too, and is released with its scope", () => {
  const { source, double, status } = watchedLazy();
  const factor = ref(10);
  const scope = effectScope();
  const total = scope.run(() => useValue(() => double.value * factor.value));
  const seen = [total.value];
  factor.value = 100;
  seen.push(total.value);
  source.value++;
  seen.push(total.value);
  scope.stop();
  expect([seen, status.isWatched]).toEqual([[20, 200, 400], false]);
});

test("a server render subscribes to nothing", async () => {
  const { double, status } = watchedLazy();
  expect([await renderToString(createSSRApp(showing(double))), status.isWatched]).toEqual(["<p>2</p>", false]);
});

test("a lazy inside reactive state is not wrapped, and not run", () => {
  const { double, log } = watchedLazy();
  expect([reactive({ double }).double === double, log.take()]).toEqual([true, []]);
});

test("v-model reaches a nested field, and a live array renders again", async () => {
  const form = tracked({ address: { city: "Oslo" }, rows: ["a"] });
  const element = document.createElement("div");
  const setup = () => ({ city: useValue(form.field("address.city")), rows: useValue(() => form.data.rows) });
  mount({ setup, template: '<input v-model="city">{{ rows.join() }}' }, element);
  await act(() => Object.assign(element.querySelector("input"), { value: "Rome" }).dispatchEvent(new Event("input")));
  await act(() => form.data.rows.push("b"));
  expect([form.data.address.city, element.textContent]).toEqual(["Rome", "a,b"]);
});

test("useResult follows a getter to another paged list, and keeps the previous rows meanwhile", async () => {
  const search = family((text) => paged(async () => [text], { next: () => null }));
  const text = ref("a");
  const result = useResult(() => search(text.value), { keepPrevious: true });
  const seen = [];
  watchEffect(() => seen.push(`${result.value.status} ${result.value.items} ${result.value.isStale}`), {
    flush: "sync",
  });
  await act(() => {});
  await act(() => Object.assign(text, { value: "b" }));
  expect(seen).toEqual(["pending  false", "ready a false", "ready a true", "ready b false"]);
});

test("a write inside a Vue effect gives that effect no new dependencies", async () => {
  const [query, unrelated] = [signal(""), ref(0)];
  let runs = 0;
  useValue(() => query.value + unrelated.value).value;
  watchEffect(() => Object.assign(query, { value: `run ${++runs}` }));
  await act(() => unrelated.value++);
  expect(runs).toBe(1);
});

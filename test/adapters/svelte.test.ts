// @vitest-environment happy-dom
import { computed, lazy, tracked } from "lazy-signals";
import { writable } from "lazy-signals/svelte";
import { expect, test } from "vitest";
import { failOnConsoleOutput, testFramework } from "../support/frameworks";
import { settle } from "../support/observe";
import { mountSvelte } from "../support/svelte";

failOnConsoleOutput();

async function act(change) {
  change();
  await settle();
}

const mount = (markup, store, target) =>
  mountSvelte(`<script>let { store } = $props();</script>${markup}`, target, { props: { store } });

testFramework({
  act,
  showValue: (source, element) => mount("<p>{$store}</p>", source, element),
  showState: (source, element) =>
    mount(
      "<p>{$store}</p>",
      computed(() => source.state),
      element,
    ),
});

test.each([
  ["a lazy", () => lazy(() => "Ann")],
  ["a record's field", () => tracked({ name: "Ann" }).field("name")],
])("bind:value writes to %s", async (_, create) => {
  const store = create();
  const element = document.createElement("div");
  await mount("<input bind:value={$store}>", store, element);
  const input = element.querySelector("input");
  expect(input.value).toBe("Ann");
  await act(() => Object.assign(input, { value: "Bo" }).dispatchEvent(new Event("input")));
  expect(store.value).toBe("Bo");
  await act(() => store.set("Cy"));
  expect(input.value).toBe("Cy");
});

test("bind:value reaches a nested field through writable, and follows a revert", async () => {
  const form = tracked({ address: { city: "Oslo", zip: "1" } });
  const element = document.createElement("div");
  const source = "<script>let { address } = $props();</script><input bind:value={$address.city} />";
  await mountSvelte(source, element, { props: { address: writable(form.field("address")) } });
  const input = element.querySelector("input");
  for (const value of ["R", "Rome"]) Object.assign(input, { value }).dispatchEvent(new Event("input"));
  await settle();
  expect(form.changes).toEqual([{ path: ["address", "city"], from: "Oslo", to: "Rome" }]);
  form.revert();
  await settle();
  expect(input.value).toBe("Oslo");
});

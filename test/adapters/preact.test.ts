// @vitest-environment happy-dom
import "@preact/signals";
import { lazyAsync, tracked } from "lazy-signals";
import { h, render } from "preact";
import { act as preactAct } from "preact/test-utils";
import { describe, expect, test } from "vitest";
import { failOnConsoleOutput, testFramework } from "../support/frameworks";
import { settle } from "../support/observe";

failOnConsoleOutput();

const act = (change) =>
  preactAct(async () => {
    change();
    await settle();
  });

async function mount(Component, element) {
  await act(() => render(h(Component), element));
  return () => render(null, element);
}

describe.each([
  ["read in a component", (source) => source.value],
  ["rendered as text", (source) => source],
])("%s", (_, child) => {
  testFramework({
    act,
    showValue: (source, element) => mount(() => h("p", null, child(source)), element),
    showState: (source, element) => mount(() => h("p", null, source.state), element),
  });
});

test("an async lazy and a record's field go straight into the tree", async () => {
  const form = tracked({ name: "Ann" });
  const greeting = lazyAsync(async () => `Hello ${form.data.name}`);
  const element = document.createElement("div");
  await mount(() => h("p", { title: form.field("name") }, greeting), element);
  await act(() => Object.assign(form.data, { name: "Bo" }));
  expect(element.innerHTML).toBe('<p title="Bo">Hello Bo</p>');
});

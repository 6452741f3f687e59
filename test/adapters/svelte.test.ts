// @vitest-environment happy-dom
import { buildSync } from "esbuild";
import { computed, lazy, tracked } from "lazy-signals";
import { compile } from "svelte/compiler";
import { expect, test } from "vitest";
import { failOnConsoleOutput, testFramework } from "../support/frameworks";
import { settle } from "../support/observe";

failOnConsoleOutput();

async function act(change) {
  change();
  await settle();
}

/** Each component is bundled with Svelte's browser runtime, as an app's would be. */
async function mount(markup, store, target) {
  const { js } = compile(`<script>let { store } = $props();</script>${markup}`, { css: "injected" });
  const [bundle] = buildSync({
    stdin: { contents: `${js.code}\nexport { mount, unmount } from "svelte";`, resolveDir: process.cwd() },
    ...{ bundle: true, write: false, globalName: "app", conditions: ["production"] },
  }).outputFiles;
  const app = new Function(`${bundle.text}; return app;`)();
  const instance = app.mount(app.default, { target, props: { store } });
  await settle();
  return () => app.unmount(instance);
}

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

// @vitest-environment happy-dom
import "@angular/compiler";
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { createComponent } from "@angular/core";
import { createApplication } from "@angular/platform-browser";
import * as svelte from "lazy-signals/svelte";
import * as preact from "preact";
import { createElement } from "react";
import { createRoot } from "react-dom/client";
import { renderToString } from "react-dom/server";
import { expect, onTestFinished, test, vi } from "vitest";
import { createApp } from "vue";
import { createApi } from "../../playground/runtime/example-api.ts";
import { programOrSkip } from "../support/programs.js";
import { freePort, startRedis } from "../support/redis";
import { mountSvelte } from "../support/svelte";
import { BLOCKS, PAGES, runBlock } from "./blocks";

const labelled = (label) => BLOCKS.find((block) => block.label === label);

test.each(BLOCKS.filter(({ label }) => !label))("$id runs, and gives what it says", async (block) => {
  await runBlock(block);
});

test("each of those has a link that opens it in the playground", () => {
  const unlinked = BLOCKS.filter(
    ({ id, label, caption }) => !label && caption !== `[Run it](http://localhost:5173/#${id})`,
  );
  expect(unlinked.map(({ id }) => id)).toEqual([]);
});

const pause = () => new Promise((resolve) => setTimeout(resolve, 50));

async function mount(block, api) {
  const element = document.body.appendChild(document.createElement("div"));
  const root = createRoot(element);
  onTestFinished(() => root.unmount());
  root.render(createElement((await runBlock(block, {}, api)).default));
  return element;
}

test.each(BLOCKS.filter(({ label }) => label === "view"))("$id shows what its last line says", async (block) => {
  const [, clicks, shown] = /\/\/ (After a click on each button i|I)t shows: (.*)\n$/.exec(block.code);
  const element = await mount(block);
  if (clicks.length > 1) {
    await expect.poll(() => element.querySelector("button")).toBeTruthy();
    for (const button of element.querySelectorAll("button")) await pause().then(() => button.click());
  }
  await expect.poll(() => element.textContent).toContain(shown);
});

test("the offline example waits for the network, posts once though an answer is lost, and keeps a refused comment", async () => {
  localStorage.clear();
  const api = createApi();
  const errors = [new TypeError("The answer was lost"), undefined, Object.assign(new Error("no"), { status: 422 })];
  async function comment(posted) {
    const error = errors.shift();
    if (!error?.status) await api.comment(posted);
    if (error) throw error;
  }
  const element = await mount(
    BLOCKS.find(({ id }) => id === "offline-1"),
    { ...api, comment },
  );
  await expect.poll(() => element.textContent).toBe("Post");
  for (const _ of [1, 2]) element.querySelector("button").click();
  await expect.poll(() => element.textContent).toContain("Waiting for the network");
  await expect.poll(() => element.textContent, { timeout: 10_000 }).toBe("Me tooSend “Me too” againPost");
  element.querySelector("a").click();
  await expect.poll(async () => [element.textContent, (await api.comments()).length]).toEqual(["Me tooMe tooPost", 2]);
});

const NEXT_FILES = BLOCKS.filter(({ label }) => label === "next");
const fileNameOf = ({ code }) => /^\/\/ (\S+)/.exec(code)[1];

test.each([
  ["works", createApi(), "<h1>Typo</h1>"],
  ["fails", { ...createApi(), issue: () => Promise.reject(new Error("down")) }, "<h1>Loading…</h1>"],
])("the Next.js files render a page whose prefetch %s", async (_, api, html) => {
  const modules = {};
  for (const block of NEXT_FILES) modules[`./${fileNameOf(block).split(".")[0]}`] = await runBlock(block, modules, api);
  expect(renderToString(createElement(modules["./layout"].default, null, await modules["./page"].default()))).toBe(
    html,
  );
});

test("the example of Vue's server render runs", () => runBlock(labelled("vueServer")));

const rendered = (mount) => async (block, store, element) =>
  mount((await runBlock(block, { "./store": store })).default, element);

const FRAMEWORKS = {
  react: rendered((View, element) => createRoot(element).render(createElement(View))),
  vue: rendered((View, element) => createApp(View).mount(element)),
  preact: rendered((View, element) => preact.render(preact.h(View), element)),
  angular: rendered(async (View, hostElement) => {
    const application = await createApplication();
    application.attachView(createComponent(View, { environmentInjector: application.injector, hostElement }).hostView);
  }),
  svelte: ({ code }, store, element) =>
    mountSvelte(code, element, { modules: { "./store": store, "lazy-signals/svelte": svelte } }),
};

test.each(Object.keys(FRAMEWORKS))("the %s example renders, and follows the store", async (name) => {
  const store = await runBlock(labelled("store"));
  const element = document.createElement("div");
  await FRAMEWORKS[name](labelled(name), store, element);
  await expect.poll(() => element.textContent, { timeout: 10_000 }).toContain("Hello Ann");
  store.form.data.name = "Cy";
  await expect.poll(() => element.textContent, { timeout: 10_000 }).toContain("Hello Cy");
  if (name !== "vue" && name !== "svelte") return;
  Object.assign(element.querySelector("input"), { value: "Rome" }).dispatchEvent(new Event("input"));
  await expect.poll(() => store.form.data.address.city).toBe("Rome");
});

test.skipIf(!programOrSkip("redis"))("the Redis example runs", async () => {
  const port = await freePort();
  await startRedis(port);
  vi.stubEnv("REDIS_URL", `redis://127.0.0.1:${port}`);
  await runBlock(labelled("redis"));
});

test("no block has a label that these tests do not know", () => {
  const labels = BLOCKS.flatMap(({ label }) => (["", "view", "next"].includes(label) ? [] : label));
  expect(labels.sort()).toEqual([...Object.keys(FRAMEWORKS), "redis", "store", "token", "vueServer"].sort());
});

test("every block compiles under strict", () => {
  mkdirSync("node_modules/.cache", { recursive: true });
  const folder = mkdtempSync("node_modules/.cache/docs-");
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, "next"));
  const files = BLOCKS.filter(({ language }) => language !== "svelte").map(({ id, label, language, code }) => {
    const file = label === "next" ? `next/${fileNameOf({ code })}` : `${label === "store" ? label : id}.${language}`;
    writeFileSync(join(folder, file), code);
    return file;
  });
  const built = (path) => [resolve(`dist/esm/${path}/index.d.ts`)];
  const compilerOptions = {
    ...{ strict: true, noEmit: true, skipLibCheck: true, jsx: "react-jsx", target: "es2022", module: "preserve" },
    ...{
      types: ["node"],
      paths: {
        "lazy-signals": built("src"),
        "lazy-signals/storage": built("src/store/storage"),
        "lazy-signals/*": built("adapters/*"),
      },
    },
  };
  const config = { compilerOptions, files: [...files, resolve("test/docs/api.d.ts")] };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config));
  const { stdout, status } = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", folder]);
  expect([`${stdout}`, status]).toEqual(["", 0]);
});

test.each(PAGES)("the links in %s lead somewhere", (page) => {
  const links = [...readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^#)]*)#?([^)]*)\)/g)];
  const broken = links.filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    if (!existsSync(file)) return true;
    const headings = readFileSync(file, "utf8").match(/(?<=^#+ ).*/gm) ?? [];
    return (
      anchor &&
      !headings.some(
        (text) =>
          text
            .toLowerCase()
            .replace(/[^\w -]/g, "")
            .replaceAll(" ", "-") === anchor,
      )
    );
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

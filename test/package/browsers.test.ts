// The built files, unbundled, in real browsers.
import { existsSync, readFileSync } from "node:fs";
import puppeteer from "puppeteer-core";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { launchChromium, programOrSkip, serve } from "../support/programs.js";

const imports = { "@preact/signals-core": "/node_modules/@preact/signals-core/dist/signals-core.module.js" };
const PAGE = `<!doctype html><link rel="icon" href="data:,">
<script type="importmap">${JSON.stringify({ imports })}</script>
<script type="module" src="/test/package/fixtures/page.js"></script>`;

const server = await serve((path) => {
  const file = new URL(`../..${path}`, import.meta.url);
  return path === "/" ? PAGE : existsSync(file) ? readFileSync(file) : undefined;
});
afterAll(server.close);

const launchFirefox = (executablePath) => puppeteer.launch({ browser: "firefox", executablePath });

describe.each([
  ["chromium", launchChromium, (browser) => browser.newContext()],
  ["firefox", launchFirefox, (browser) => browser],
])("in %s", (name, launch, createContext) => {
  const program = programOrSkip(name);

  async function openPages(count) {
    const browser = await launch(program);
    onTestFinished(() => browser.close());
    const context = await createContext(browser);
    const pages = [];
    while (pages.length < count) {
      pages.push(await context.newPage());
      await pages.at(-1).goto(server.url);
    }
    return pages;
  }

  test.skipIf(!program)("the core works with no optional peer", async () => {
    const [page] = await openPages(1);
    const expected = ["run", "empty", 2, "run", "count", 4, "user 1, 3", '{"labels":["a","b"]}', true];
    expect(await page.evaluate("app.smoke()")).toEqual(expected);
  });

  test.skipIf(!program)("a tag goes from one page to the others, until one stops", async () => {
    const pages = await openPages(3);
    const states = () => Promise.all(pages.map((page) => page.evaluate("app.orders.state")));
    for (const page of pages) await page.evaluate("app.orders.value");
    await pages[2].evaluate("app.stopSync()");
    await pages[0].evaluate("app.invalidateTags('orders'), app.orders.value");
    await expect.poll(states, { timeout: 10_000 }).toEqual(["fresh", "stale", "fresh"]);
  });
});

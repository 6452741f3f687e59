// The built files, unbundled, in real browsers.
import { existsSync, readFileSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import { inBothBrowsers } from "../support/both-browsers.ts";
import { serve } from "../support/programs.js";

const imports = { "@preact/signals-core": "/node_modules/@preact/signals-core/dist/signals-core.module.js" };
const PAGE = `<!doctype html><link rel="icon" href="data:,">
<script type="importmap">${JSON.stringify({ imports })}</script>
<script type="module" src="/test/package/fixtures/page.js"></script>`;

const server = await serve((path) => {
  const file = new URL(`../..${path}`, import.meta.url);
  return path === "/" ? PAGE : existsSync(file) ? readFileSync(file) : undefined;
});
afterAll(server.close);

inBothBrowsers((openTab) => {
  test("the core works with no optional peer", async () => {
    const page = await openTab(server.url);
    const expected = ["run", "empty", 2, "run", "count", 4, "user 1, 3", '{"labels":["a","b"]}', true];
    expect(await page.evaluate("app.smoke()")).toEqual(expected);
  });

  test("a tag goes from one page to the others, until one stops", async () => {
    const pages = [await openTab(server.url), await openTab(server.url), await openTab(server.url)];
    const states = () => Promise.all(pages.map((page) => page.evaluate("app.orders.state")));
    for (const page of pages) await page.evaluate("app.orders.value");
    await pages[2].evaluate("app.stopSync()");
    await pages[0].evaluate("app.invalidateTags('orders'), app.orders.value");
    await expect.poll(states, { timeout: 10_000 }).toEqual(["fresh", "stale", "fresh"]);
  });
});

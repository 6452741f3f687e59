import { dehydrate } from "lazy-signals/storage";
import { renderToString } from "react-dom/server";
import { describe, expect, test } from "vitest";
import { renderToString as renderVue } from "vue/server-renderer";
import { chromium, eventually, usePage } from "../support/browser.ts";
import { createStore, reactView, vueApp } from "./fixtures/views.js";

const store = createStore(async () => "</script>Ann");
await store.user.get();
const RENDERED = `<div id="react">${renderToString(reactView(store))}</div><div id="vue">${await renderVue(vueApp(store))}</div>
<script id="store" type="application/json">${dehydrate(store)}</script>`;

describe.skipIf(!chromium)("a store in a browser", () => {
  const open = usePage(new URL("fixtures/page.js", import.meta.url), () => RENDERED);

  test("React and Vue hydrate with no warning and no request, also in a boundary that is late", async () => {
    const page = await open();
    const texts = () => page.locator("p").allTextContents();
    await page.evaluate("globalThis.arrive = app.hydrateViews(); undefined");
    await page.waitForTimeout(100);
    await page.evaluate("app.store.user.set('Bo')");
    await eventually(texts).toEqual(["Bo Bo Bo", Array(3).fill("</script>Ann").join(" "), "ready Bo"]);
    await page.evaluate("arrive()");
    await eventually(texts).toEqual(["Bo Bo Bo", "Bo Bo Bo", "ready Bo"]);
    expect(await page.evaluate("app.loads.length")).toBe(0);
  });

  describe.each(["localStorage", "the default"])("with %s", (where) => {
    const signIn = (page, user = "ann") => page.evaluate(`app.signIn("${user}", "${where}")`);
    const draftsIn = (page) => page.evaluate("[1, 2].map((id) => app.store.drafts(id).data.text)");

    test("two tabs keep each other's drafts, through a close right after a keystroke and a reload", async () => {
      const first = await open();
      const second = await first.context().newPage();
      await second.goto(first.url());
      for (const page of [first, second]) await signIn(page);
      await first.evaluate("app.store.drafts(2); app.store.drafts(1).data.text = 'first'");
      await second.evaluate("app.store.drafts(1); app.store.drafts(2).data.text = 'second'");
      await second.close({ runBeforeUnload: true });
      await eventually(() => second.isClosed()).toBe(true);
      await first.reload();
      await signIn(first);
      expect(await draftsIn(first)).toEqual(["first", "second"]);
    });

    test("nothing of one user is shown to the next, and it is there when the first comes back", async () => {
      const page = await open();
      await signIn(page);
      await page.evaluate("app.store.user.set('Ann'); app.store.drafts(1).data.text = 'private'");
      await signIn(page, "bo");
      expect([await draftsIn(page), await page.evaluate("app.store.user.cached")]).toEqual([["", ""], undefined]);
      await signIn(page);
      expect([await draftsIn(page), await page.evaluate("app.store.user.cached")]).toEqual([["private", ""], "Ann"]);
    });
  });

  test("focus and reconnect together give one load, and a page from the back-forward cache counts", async () => {
    const page = await open();
    const summary = () =>
      page.evaluate("[app.loads.map(({ signal }) => signal.aborted), app.store.user.staleReason.detail, app.sent]");
    await page.evaluate("app.watchFocus()");
    for (const isOffline of [true, false]) await page.context().setOffline(isOffline);
    await eventually(() => page.evaluate("app.loads.length")).toBe(1);
    await page.evaluate("document.dispatchEvent(new Event('visibilitychange'))");
    expect(await summary()).toEqual([[false], "online", []]);
    await page.evaluate("app.loads[0].resolve('Bo')");
    await page.evaluate("dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }))");
    expect(await summary()).toEqual([[false, false], "focus", []]);
  });

  test("an error boundary's reset with revalidate loads again", async () => {
    const page = await open();
    await page.evaluate("app.showBoundary()");
    await eventually(() => page.evaluate("app.loads.length")).toBe(1);
    await page.evaluate("app.loads[0].reject(new Error('offline'))");
    await page.getByRole("button").click();
    await page.evaluate("app.loads[1].resolve('Ann')");
    await eventually(() => page.locator("main").textContent()).toBe("Ann");
  });
});

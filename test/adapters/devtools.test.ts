import axe from "axe-core";
import { describe, expect, test } from "vitest";
import { chromium, eventually, usePage } from "../support/browser.ts";

describe.skipIf(!chromium)("the devtools panel", () => {
  const HOSTILE_STYLE = "<style>* { font-size: 40px !important; letter-spacing: 9px } button { display: none }</style>";
  const open = usePage(
    new URL("fixtures/devtools-page.js", import.meta.url),
    () => `${HOSTILE_STYLE}<main><h1>App</h1><pre></pre></main>`,
  );

  async function mount(script = "", options = {}) {
    const page = await open("/", options);
    await page.evaluate(
      `globalThis.unmount = app.mountDevtools(app.store); const { store } = app; ${script}; undefined`,
    );
    const row = (name) => page.getByRole("treeitem").filter({ has: page.getByText(name, { exact: true }) });
    const press = (name) => page.getByRole("button", { name, exact: true }).click();
    const textOf = (selector) => async () => (await page.locator(selector).innerText()).replace(/\s+/g, " ");
    const names = () => page.locator("[role=treeitem] code").allTextContents();
    return { page, row, press, names, details: textOf(".details"), timeline: textOf(".timeline") };
  }

  test("factories run, loads abort and garbage is collected just as they do without it", async () => {
    const { page, row } = await mount();
    const outcomes = [];
    for (const each of [page, await open()]) {
      const played = each.evaluate("app.play()");
      if (each === page) await row("few(1)").click();
      const log = await played;
      await each.requestGC();
      outcomes.push([log, await each.evaluate("collected()")]);
    }
    expect(outcomes).toEqual(Array(2).fill([["total", "user", "aborted"], true]));
  });

  test("it shows why a lazy is stale, and only its buttons run anything", async () => {
    const { page, row, press, details, timeline } = await mount("store.cart.total.value; store.cart.price.value++");
    await row("total").click();
    expect(await details()).toContain("Stale: cart.price changed cart.price doubled cart.total Value 4");
    await press("Load");
    await eventually(details).toContain("cart.total fresh");
    await press("cart.price");
    expect(await details()).toContain("Depended on by cart.total");
    await row("user").click();
    await press("Load");
    await eventually(details).toContain('html: "<img src=x>", secret: (getter)');
    await page.getByLabel("Tag", { exact: true }).fill("users");
    await page.keyboard.press("Enter");
    await eventually(timeline).toMatch(/^\S+ s user invalidated tag users/);
    await press("Reset");
    expect([await page.evaluate("app.log"), await page.locator("img").count()]).toEqual([
      ["total", "total", "user"],
      0,
    ]);
    expect(await details()).toContain("user empty");
  });

  test("it shows a preview beside the confirmed value, a record's conflicts, and filters by state", async () => {
    const script =
      'store.user.set(1); store.rename("Bo"); store.form.data.name = "Cy"; store.form.rebase({ name: "Di" }); store.broken.value';
    const { row, press, names, details } = await mount(script);
    await row("user").click();
    expect(await details()).toContain('With previews { name: "Bo" } Confirmed 1');
    await row("form").click();
    expect(await details()).toContain('Conflicts name: mine "Cy", theirs "Di" Changes name: "Di" → "Cy"');
    for (const filter of ["loading", "failed"]) await press(filter);
    expect(await names()).toEqual(["broken", "rename"]);
  });

  test("it names who caused the last reload, as explain does", async () => {
    const { page, row, details, timeline } = await mount("store.user.subscribe(() => {})");
    await row("user").click();
    await page.evaluate("app.store.save(9999, { title: 'a' })");
    await eventually(details).toContain(
      "user fresh Load Invalidate Reset Reloaded because `save(9999)` invalidated the tag `users`.",
    );
    expect(await timeline()).toMatch(
      /user loaded .* user invalidated tag users, from `save\(9999\)` \S+ s save succeeded/,
    );
    const message = JSON.stringify({ version: 1, sender: "other", tags: ["users"] });
    await page.evaluate(`void app.syncTags({ send() {}, subscribe: (hear) => hear(${JSON.stringify(message)}) })`);
    await eventually(details).toContain("Reloaded because another tab or process invalidated the tag `users`.");
    const by = await page.evaluate(
      "(function onClick() { app.invalidateTags('users'); })(), app.explain(app.store.user).by",
    );
    expect(by).toEqual({ kind: "invalidateTags", site: expect.stringMatching(/^onClick /) });
  });

  test("it lists pending, waiting and failed calls, and a draft until it is stored", async () => {
    const { page } = await mount("store.rename('Bo'); store.post(422); store.post(503); store.form.data.name = 'Cy'");
    const lines = () => page.locator(".unsettled li").allTextContents();
    const calls = ["post(503)waitingError: no", "post(422)failedError: no", 'rename("Bo")pending'];
    await eventually(lines).toEqual([...calls.slice(0, 2), "formnot stored", calls[2]]);
    await page.evaluate("void app.persist({ form: app.store.form }, { key: 'a', storage: new Map() })");
    await eventually(lines).toEqual(calls);
  });

  test("it covers none of the page, keeps the page's place, and is styled in an iframe too", async () => {
    const page = await open();
    const tall =
      '<p style="height: 3000px"></p><footer style="position: fixed; bottom: 0">Saved</footer><iframe></iframe>';
    await page.evaluate(`document.querySelector("main").innerHTML += '${tall}'; scrollTo(0, 500)`);
    await page.evaluate("globalThis.unmount = app.mountDevtools(app.store); undefined");
    const boxes = await Promise.all(
      ["footer", "body", ".panel"].map((selector) => page.locator(selector).boundingBox()),
    );
    const [toast, body, panel] = boxes.map(({ y, height }) => Math.round(y + height));
    expect([toast, body <= boxes[2].y, panel, await page.evaluate("document.body.scrollTop")]).toEqual([
      boxes[2].y,
      true,
      720,
      500,
    ]);
    expect(await page.evaluate("unmount(), scrollY")).toBe(500);
    await page.evaluate("void app.mountDevtools(app.store, { container: frames[0].document.body })");
    const framed = page.frameLocator("iframe").locator(".panel");
    expect(await framed.evaluate((it) => getComputedStyle(it).display)).toBe("grid");
  });

  test("with 10,000 members the page stays small, and a search finds one", async () => {
    const { page, names } = await mount("for (let id = 0; id < 10000; id++) store.row(id).value");
    await eventually(names).toContain("row(0)");
    expect(await page.locator("aside *").count()).toBeLessThan(2000);
    await page.getByRole("searchbox").fill("(9876)");
    expect(await names()).toEqual(["row", "row(9876)"]);
  });

  test.each([
    ["light", 1280],
    ["dark", 380],
  ])("it works by keyboard, in %s at %i px, and neither takes nor leaks styles", async (colorScheme, width) => {
    const { page, names, details } = await mount("store.user.value", { colorScheme, viewport: { width, height: 700 } });
    await page.getByRole("button", { name: "Invalidate tag" }).focus();
    for (const key of ["Tab", "ArrowDown", "ArrowLeft", "End", "Enter"]) await page.keyboard.press(key);
    expect([(await names()).includes("total"), await details()]).toEqual([
      false,
      expect.stringContaining("user fresh"),
    ]);
    await page.evaluate(axe.source);
    expect((await page.evaluate("axe.run()")).violations.map(({ id }) => id)).toEqual([]);
    const styles = (selector) =>
      page
        .locator(selector)
        .evaluate((it) => ["fontSize", "letterSpacing", "padding"].map((key) => getComputedStyle(it)[key]));
    expect([await styles(".details pre"), (await styles("main pre"))[2]]).toEqual([
      ["12px", "normal", "6px 8px"],
      "0px",
    ]);
    expect(await page.evaluate("document.documentElement.scrollWidth - innerWidth")).toBe(0);
    await page.evaluate("unmount()");
    expect(await page.locator("aside").count()).toBe(0);
  });
});

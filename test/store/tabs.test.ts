// Real tabs, with IndexedDB and Web Locks.
import { afterAll, expect, test } from "vitest";
import { inBothBrowsers } from "../support/both-browsers.ts";
import { bundlePage, eventually } from "../support/browser.ts";
import { serve } from "../support/programs.js";

const script = bundlePage(new URL("fixtures/tabs-page.js", import.meta.url));
const posts = [];
const server = await serve((path) => {
  if (path.startsWith("/post/")) return `${posts.push(path)}`;
  if (path === "/app.js") return script;
  return `<!doctype html><link rel="icon" href="data:,">${path === "/elsewhere" ? "" : '<script src="/app.js"></script>'}`;
});
afterAll(server.close);

let users = 0;
const newUser = () => `${server.url}/user${++users}`;
const posted = () => posts.filter((path) => path.includes(`/user${users}/`)).map((path) => path.split("/").at(-1));
const run = (page, code) => page.evaluate(`app.persistence.ready.then(() => { ${code} })`);
const type = (page, edit) => run(page, `Object.assign(app.draft.data, ${JSON.stringify(edit)})`);
const patchIn = (page) => run(page, "return { ...app.draft.patch }");

inBothBrowsers((openTab, browser) => {
  test("each tab keeps its own draft through a reload, a link and Back, and a duplicate takes none", async () => {
    const url = newUser();
    const [left, right] = [await openTab(url), await openTab(url)];
    await type(left, { title: "left" });
    await type(right, { title: "right" });
    await left.reload();
    // A page that is still opening would take the draft of a tab that has just gone elsewhere.
    await patchIn(left);
    await right.goto(`${server.url}/elsewhere`);
    await right.evaluate("history.back()");
    await eventually(() => patchIn(right).catch(() => {})).toEqual({ title: "right" });
    // A tab that is opened from another gets a copy of its `sessionStorage`, as a duplicate does.
    const inDuplicate = await left.evaluate(`(async () => {
      const duplicate = open(location.href);
      while (!duplicate.app) await new Promise((resolve) => setTimeout(resolve, 20));
      await duplicate.app.persistence.ready;
      const { isDirty } = duplicate.app.draft;
      duplicate.close();
      return isDirty;
    })()`);
    expect([await patchIn(left), inDuplicate]).toEqual([{ title: "left" }, false]);
  });

  test("a closed tab's draft joins that of the next page, with what was typed as it closed", async () => {
    const url = newUser();
    const [open, closing] = [await openTab(url), await openTab(url)];
    await type(open, { title: "open" });
    await type(closing, { title: "closed" });
    await run(closing, "addEventListener('pagehide', () => { app.draft.data.body = 'last words' })");
    await closing.goto(`${server.url}/elsewhere`);
    await closing.close();
    await eventually(() => open.reload().then(() => patchIn(open))).toEqual({ title: "open", body: "last words" });
    expect(await run(open, "return app.draft.conflicts.map(({ theirs }) => theirs)")).toEqual(["closed"]);
    await run(open, "app.draft.revert()");
    await open.reload();
    expect(await patchIn(open)).toEqual({});
  });

  test("calls made offline survive a reload, and go out in order when the network is back", async () => {
    const page = await openTab(newUser());
    await run(page, "app.setOffline(true); for (const text of 'abc') app.post(text)");
    await page.reload();
    await eventually(() => run(page, "return [app.post.pending.join(), app.post.isWaiting]")).toEqual(["a,b,c", true]);
    await run(page, "app.setOffline(false); dispatchEvent(new Event('online'))");
    await eventually(posted).toEqual(["a", "b", "c"]);
  });

  test("one open tab sends the calls of a tab that is closed", async () => {
    const url = newUser();
    const [closing] = [await openTab(url), await openTab(url), await openTab(url)];
    await run(closing, "app.setOffline(true); app.post('a'); app.post('b')");
    await eventually(() => run(closing, "return app.post.isWaiting")).toBe(true);
    await run(closing, "app.setOffline(false)");
    await closing.close();
    await eventually(posted).toEqual(["a", "b"]);
  });

  if (browser !== "chromium") return;
  test("a call waits while the browser itself is offline", async () => {
    const page = await openTab(newUser());
    await page.setOfflineMode(true);
    await run(page, "app.post('a')");
    await eventually(() => run(page, "return app.post.isWaiting")).toBe(true);
    await page.setOfflineMode(false);
    await eventually(posted).toEqual(["a"]);
  });
});

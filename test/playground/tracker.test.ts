// The tracker, with its real server, a temporary database and a real browser.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import axe from "axe-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { chromium, eventually, useChromium } from "../support/browser.ts";
import { freePort } from "../support/redis.ts";

const folder = mkdtempSync(join(tmpdir(), "tracker-"));
const PORT = await freePort();
const ORIGIN = `http://127.0.0.1:${PORT}`;
let server;

async function startServer() {
  // React's development build is the one that warns of a hydration that does not match.
  const env = { ...process.env, PORT, TRACKER_DATABASE: join(folder, "test.sqlite"), NODE_ENV: "development" };
  server = spawn(process.execPath, ["playground/tracker/start.js"], { env, stdio: ["ignore", "pipe", "inherit"] });
  await once(server.stdout, "data");
}
const stopServer = () => server.kill("SIGKILL") && once(server, "exit");
beforeAll(startServer);
afterAll(async () => {
  await stopServer();
  rmSync(folder, { recursive: true });
});

async function ask(method, path, body, cookie = "") {
  const response = await fetch(`${ORIGIN}/api${path}`, {
    method,
    headers: { cookie, "content-type": "application/json" },
    body: typeof body === "string" ? body : JSON.stringify(body),
  });
  return {
    status: response.status,
    answer: await response.json(),
    cookie: response.headers.getSetCookie().at(-1)?.split(";")[0],
  };
}
const cookieOf = async (userId) => (await ask("PUT", "/session", { userId })).cookie;

test("all client state fits in 150 lines", () => {
  const lines = readFileSync("playground/tracker/store.ts", "utf8").split("\n");
  expect(lines.filter((line) => !/^\s*(\/\/|\/\*|$)/.test(line)).length).toBeLessThanOrEqual(150);
});

test("the server checks who writes and what, and leaves no save half done", async () => {
  const cookie = await cookieOf(1);
  const { answer: before } = await ask("GET", "/issues/5");
  const twice = { ...before, title: "Changed", checklist: [before.checklist[0], before.checklist[0]] };
  const refusals = await Promise.all([
    ask("PUT", "/issues/5/like", { isLiked: true }),
    ask("PUT", "/issues/5/like", "{", cookie),
    ask("PUT", "/issues/5/status", { status: "gone" }, cookie),
    ask("POST", "/issues/99999/comments", { text: "a" }, cookie),
    ask("PUT", "/issues/5", twice, cookie),
    ask("PUT", "/issues/5", { ...before, version: 0 }, cookie),
    ask("GET", "/issues?before=x"),
  ]);
  expect(refusals.map(({ status }) => status)).toEqual([401, 400, 422, 404, 422, 409, 422]);
  expect((await ask("GET", "/issues/5")).answer).toEqual(before);
  expect((await ask("GET", `/issues?search=${encodeURIComponent("%' OR 1=1 --")}`)).answer.rows).toEqual([]);
  expect((await fetch(`${ORIGIN}/issues/99999`)).status).toBe(404);
});

describe.skipIf(!chromium)("in a browser", () => {
  const visit = useChromium();

  /** `requests` has those to the API since the last call. */
  async function open(path, userId, options = {}) {
    const page = await visit("about:blank", {
      isExpected: (text) => text.startsWith("Failed to load resource"),
      ...options,
    });
    const sent = [];
    page.on("request", (request) => sent.push(`${request.method()} ${request.url().replace(ORIGIN, "")}`));
    if (userId)
      await page.context().addCookies([{ name: "session", value: (await cookieOf(userId)).slice(8), url: ORIGIN }]);
    async function go(navigate) {
      await Promise.all([page.waitForResponse(/api\/events/), navigate()]);
      await page.waitForFunction(() => Object.keys(document.querySelector("main")).length);
    }
    await go(() => page.goto(ORIGIN + path));
    const field = (label) => page.getByLabel(label, { exact: true });
    return {
      ...{ page, field, reload: () => go(() => page.reload()) },
      requests: () => sent.splice(0).filter((line) => /api\/(?!events)/.test(line)),
      press: (name) => page.getByRole("button", { name, exact: true }).click(),
      text: (selector) => () =>
        page
          .locator(selector)
          .allInnerTexts()
          .then((texts) => texts.join("|")),
      like: (id) => page.getByLabel(`like #${id}`).click(),
      likes: (id) => () => page.getByLabel(`like #${id}`).innerText(),
    };
  }

  test.each([
    ["/", "light", 1280],
    ["/?search=export&status=open", "dark", 380],
    ["/issues/10", "dark", 1280],
    ["/issues/10/edit", "light", 380],
    ["/issues/new", "dark", 380],
    ["/issues/99999", "light", 1280],
  ])("%s hydrates with no request, and is accessible in %s at %i px", async (path, colorScheme, width) => {
    const { page, requests } = await open(path, 1, { colorScheme, viewport: { width, height: 800 } });
    await page.evaluate(axe.source);
    expect((await page.evaluate("axe.run()")).violations.map(({ id }) => id)).toEqual([]);
    expect([requests(), await page.evaluate("document.documentElement.scrollWidth - innerWidth")]).toEqual([[], 0]);
  });

  test("a visitor scrolls, filters and goes Back, and another's like reloads one page", async () => {
    const { page, field, requests, likes, text } = await open("/");
    const count = () => page.locator(".rows li").count();
    await page.locator(".more").scrollIntoViewIfNeeded();
    await eventually(count).toBe(60);
    await ask("PUT", "/issues/9960/like", { isLiked: true }, await cookieOf(2));
    await eventually(likes(9960)).toBe("♥ 1");
    expect(requests()).toEqual(Array(2).fill("GET /api/issues?search=&status=&before=9971"));
    await field("Search").fill("nothing like it");
    await eventually(text(".placeholder")).toBe("No issue matches.");
    await page.goBack();
    await eventually(count).toBe(60);
    expect([page.url(), requests().length]).toEqual([`${ORIGIN}/`, 1]);
  });

  test("on a slow network changes show at once, and a refusal undoes only its own", async () => {
    const [ann, bo] = [await open("/", 1), await open("/issues/9990", 2)];
    await ann.field("Network").selectOption("slow");
    await ann.field("Status of #9990").selectOption("closed");
    await ann.like(9990);
    const shown = async () => [await ann.field("Status of #9990").inputValue(), await ann.likes(9990)()];
    expect(await shown()).toEqual(["closed", "♥ 1"]);
    await eventually(ann.text(".notice")).toContain("until its checklist is done");
    expect(await shown()).toEqual(["open", "♥ 1"]);
    await eventually(bo.likes(9990)).toBe("♥ 1");
  });

  test("a draft survives a reload, takes in another's changes, shows a clash, and is nobody else's", async () => {
    const [ann, bo] = [await open("/issues/15/edit", 1), await open("/issues/15/edit", 2)];
    await ann.field("Title").fill("Ann's title");
    await ann.field("step 3").fill("Fix it well");
    await ann.press("Move step 3 up");
    await ann.reload();
    await eventually(() => ann.field("step 2").inputValue()).toBe("Fix it well");
    await bo.field("Title").fill("Bo's title");
    await bo.press("Remove step 1");
    await bo.press("Save");
    await eventually(ann.text(".clash")).toContain("made it “Bo's title”");
    await ann.field("Account").selectOption("3");
    await eventually(() => ann.field("Title").inputValue()).toBe("Bo's title");
    await ann.field("Account").selectOption("1");
    await eventually(() => ann.field("Title").inputValue()).toBe("Ann's title");
    await ann.press("Save");
    await eventually(bo.text("h1, .steps li")).toBe("Ann's title|☐ Fix it well|☐ Write a test");
  });

  test("a new issue shows the schema's and the server's errors at their fields, and its text stays text", async () => {
    const { page, field, press, text, reload } = await open("/issues/new", 1);
    const title = "</script><img src=x>";
    await press("Save");
    expect(await text(".invalid")()).toBe("Write a title.");
    await field("Title").fill(title);
    for (const step of [1, 2]) await press("Add a step").then(() => field(`step ${step}`).fill("Twice"));
    await press("Save");
    await eventually(text("li:nth-child(2) .invalid")).toBe("This step is listed twice.");
    await press("Remove step 2");
    await press("Save");
    await eventually(text("h1")).toBe(title);
    await field("Your comment").fill(title);
    await press("Comment");
    await eventually(() => field("Your comment").inputValue()).toBe("");
    await reload();
    expect([await text("h1, section .text")(), await page.locator("img").count()]).toEqual([
      `${title}|Demo Ann\n${title}`,
      0,
    ]);
    await page.getByRole("link", { name: "Tracker" }).click();
    await page.getByRole("link", { name: "New issue" }).click();
    expect(await field("Title").inputValue()).toBe("");
  });

  test("after a flaky network, none at all and a restart of the server, nothing stays out of date", async () => {
    const { page, field, press, like, likes, text } = await open("/issues/21", 1);
    const [bo, cy] = [await cookieOf(2), await cookieOf(3)];
    await field("Network").selectOption("flaky");
    for (let toggle = 0; toggle < 9; toggle++) await like(21);
    await field("Network").selectOption("off");
    await ask("PUT", "/issues/21/like", { isLiked: true }, bo);
    await page.getByRole("link", { name: "Tracker" }).click();
    await eventually(text("main > .problem")).toContain("Could not load the issues");
    await field("Network").selectOption("normal");
    await eventually(() => page.locator(".rows li").count()).toBe(30);
    await page.goBack();
    await stopServer();
    await startServer();
    await ask("PUT", "/issues/21/like", { isLiked: true }, cy);
    const { answer } = await ask("GET", "/issues/21");
    await eventually(likes(21)).toBe(`♥ ${answer.likes}`);
    await press("Inspect");
    await eventually(() => page.getByRole("treeitem").allInnerTexts()).toContainEqual(
      expect.stringContaining("issue(21)"),
    );
  });
});

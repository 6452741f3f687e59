// The tracker, with its real server, a temporary database and a real browser. Importing this starts them for that file.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll } from "vitest";
import { useChromium } from "./browser.ts";
import { freePort } from "./redis.ts";

export const folder = mkdtempSync(join(tmpdir(), "tracker-"));
const PORT = await freePort();
export const ORIGIN = `http://127.0.0.1:${PORT}`;
let server;

export async function startServer(database = join(folder, "test.sqlite")) {
  // React's development build is the one that warns of a hydration that does not match.
  const env = { ...process.env, PORT, TRACKER_DATABASE: database, NODE_ENV: "development" };
  server = spawn(process.execPath, ["playground/tracker/start.js"], { env, stdio: ["ignore", "pipe", "inherit"] });
  await once(server.stdout, "data");
}
export const stopServer = () => server.kill("SIGKILL") && once(server, "exit");
beforeAll(() => startServer());
afterAll(async () => {
  await stopServer();
  rmSync(folder, { recursive: true });
});

export async function ask(method, path, body, cookie = "") {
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
export const cookieOf = async (userId) => (await ask("PUT", "/session", { userId })).cookie;

const visit = useChromium();

/** `requests` has those to the API since the last call. */
export async function open(path, userId, options = {}) {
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
  return {
    ...controlsOf(page),
    reload: () => go(() => page.reload()),
    requests: () => sent.splice(0).filter((line) => /api\/(?!events)/.test(line)),
    async newTab(tabPath) {
      const tab = await page.context().newPage();
      await tab.goto(ORIGIN + tabPath);
      await tab.waitForFunction(() => Object.keys(document.querySelector("main")).length);
      return controlsOf(tab);
    },
  };
}

function controlsOf(page) {
  return {
    page,
    field: (label) => page.getByLabel(label, { exact: true }),
    focused: () => page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.getAttribute('href')"),
    steps: () => page.locator(".steps input:not([type])").evaluateAll((inputs) => inputs.map(({ value }) => value)),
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

import axe from "axe-core";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { eventually, useChromium } from "../support/browser.ts";
import { build, CHAT, run } from "./next.ts";

const visit = useChromium();
let server;

function useServer(command, prepare = () => {}) {
  beforeAll(async () => {
    prepare();
    server = await run(command);
  });
  afterEach(() => expect(server.complaints.splice(0)).toEqual([]));
  afterAll(() => server.stop());
}

/** The page has `calls`, the names of the functions that it has called, and `live()`, which waits for its pushes. */
async function signIn(name, path = "/c/general", options = {}) {
  const page = await visit(server.url, options);
  const live = async (act) => Promise.all([page.waitForResponse(/\/pushes/, { timeout: 60_000 }), act()]);
  const calls = [];
  page.on("request", (request) => calls.push(...(/\/api\/(\w+)/.exec(request.url())?.slice(1) ?? [])));
  await live(() => page.getByRole("button", { name }).click());
  await live(() => page.goto(server.url + path));
  return Object.assign(page, { calls, live });
}

const textsIn = (page) => page.locator(".messages li p").allTextContents();
const lastIn = async (page) => (await textsIn(page)).at(-1);
const listIn = (page, label) => page.locator(`ul[aria-label=${label}] li`).allTextContents();
const onLast = (page, name) => page.locator(".messages li").last().getByRole("button", { name });
const isNetworkNoise = (text) => /Failed to load resource/.test(text);

async function send(page, text) {
  await page.getByRole("textbox", { name: "Message" }).fill(text);
  await page.keyboard.press("Enter");
}

describe("in production", () => {
  useServer("start", () => build(CHAT));

  test("nothing is fetched again after hydration or a navigation, and reading clears the unread count", async () => {
    const page = await signIn("Demo A");
    expect([await lastIn(page), await page.locator("nav .count").allTextContents()]).toEqual([
      "Sample message 400",
      ["4 new"],
    ]);
    await page.getByRole("link", { name: "#random" }).click();
    await eventually(() => page.locator("nav .count").count()).toBe(0);
    await page.getByRole("link", { name: "#general" }).click();
    await eventually(() => lastIn(page)).toBe("Sample message 400");
    await page.goBack();
    await eventually(() => lastIn(page)).toBe("Sample message 406");
    expect(page.calls).toEqual(["markRead"]);
  });

  test("a list opens at a linked message, pages both ways, and keeps ten pages", async () => {
    const page = await signIn("Demo A", "/c/general?at=sample-106");
    const range = async () => {
      const numbers = (await textsIn(page)).map((text) => Number(text.split(" ")[2]));
      return [numbers[0], numbers.at(-1), numbers.length];
    };
    expect(await range()).toEqual([101, 125, 25]);
    await page.getByRole("button", { name: "Older messages" }).click();
    for (let pages = 3; pages <= 12; pages++) {
      await page.getByRole("button", { name: "Newer messages" }).click();
      await eventually(async () => (await range())[1]).toBe(75 + pages * 25);
    }
    expect(await range()).toEqual([126, 375, 250]);
    await page.getByRole("button", { name: "Older messages" }).click();
    await eventually(range).toEqual([101, 350, 250]);
  });

  test("a push changes the list, the pinned and the search with no request, and text stays text", async () => {
    const [reader, writer] = [await signIn("Demo A", "/c/help"), await signIn("Demo B", "/c/help")];
    await reader.getByRole("searchbox").fill("é");
    await eventually(() => listIn(reader, "Found")).toEqual(["None."]);
    const lists = async () => [await textsIn(reader), await listIn(reader, "Pinned"), await listIn(reader, "Found")];
    await send(writer, "<b>É</b>");
    await onLast(writer, "Pin").click();
    await eventually(lists).toEqual([["<b>É</b>"], ["Demo B <b>É</b>"], ["Demo B <b>É</b>"]]);
    await onLast(writer, "Edit").click();
    await writer.getByLabel("New text").fill("plain");
    await writer.keyboard.press("Enter");
    await eventually(lists).toEqual([["plain"], ["Demo B plain"], ["None."]]);
    await onLast(writer, "Delete").click();
    await eventually(lists).toEqual([[], ["None."], ["None."]]);
    expect([reader.calls.filter((name) => name !== "markRead"), writer.calls]).toEqual([
      ["search", "users"],
      ["send", "pin", "edit", "remove"],
    ]);
  });

  test("a message in another channel is counted, and is there on arrival with no second fetch", async () => {
    const [reader, writer] = [await signIn("Demo A"), await signIn("Demo B", "/c/random")];
    await send(writer, "over here");
    await reader.getByRole("link", { name: "#random 1 new" }).click();
    await eventually(() => reader.locator("nav .count").count()).toBe(0);
    expect([await lastIn(reader), reader.calls]).toEqual(["over here", ["markRead"]]);
  });

  test("writes made offline show at once, survive a closed tab, and the page catches up", async () => {
    const away = await signIn("Demo A", "/c/help", { isExpected: isNetworkNoise });
    const other = await signIn("Demo B", "/c/help");
    await away.context().setOffline(true);
    await send(away, "one");
    await onLast(away, "♥").click();
    await send(away, "two");
    await send(other, "missed");
    await eventually(() => away.getByRole("status").textContent()).toContain("Changes to send: 3");
    expect(await textsIn(away)).toEqual(["one", "two"]);
    await away.context().setOffline(false);
    for (const page of [away, other]) await eventually(() => textsIn(page)).toEqual(["missed", "one", "two"]);
    expect([await other.getByRole("button", { name: "♥ 1" }).count(), away.calls.includes("messages")]).toEqual([
      1,
      false,
    ]);

    await away.context().setOffline(true);
    await send(away, "three");
    await away.getByText("Changes to send: 1").waitFor();
    const next = await away.context().newPage();
    await away.close();
    await next.context().setOffline(false);
    await next.goto(`${server.url}/c/help`);
    for (const page of [next, other]) await eventually(() => textsIn(page)).toEqual(["missed", "one", "two", "three"]);
  });

  test("a refused message is kept through a reload, and can be tried again", async () => {
    const page = await signIn("Demo C", "/c/help", { isExpected: isNetworkNoise });
    await page.route("**/api/send", (route) => route.fulfill({ status: 403, body: "Not now." }), { times: 1 });
    await send(page, "later");
    await page.getByText("Not now.").waitFor();
    await page.live(() => page.reload());
    await page.getByRole("button", { name: "Try again" }).click();
    await eventually(async () => [await lastIn(page), await page.getByRole("status").textContent()]).toEqual([
      "later",
      "",
    ]);
  });

  test("the server checks every input", async () => {
    const page = await signIn("Demo A");
    const statusOf = async (name, data, user = "1") =>
      (await page.request.post(`${server.url}/api/${name}`, { data, headers: { "x-user": user } })).status();
    expect([
      await statusOf("send", [{ id: "a", channel: "nowhere", text: "x" }]),
      await statusOf("send", [{ id: "a", channel: "help", text: " " }]),
      await statusOf("send", [{ id: "a", channel: "help", text: "x" }], "2"),
      await statusOf("edit", ["sample-1", "not mine"]),
      await statusOf("search", ["x".repeat(60_000)]),
      await statusOf("users", {}),
      await statusOf("constructor", []),
    ]).toEqual([422, 422, 401, 403, 413, 400, 404]);
  });

  test("40 overlapping renders never mix users", async () => {
    const pages = [await signIn("Demo A"), await signIn("Demo B")];
    const render = async (index) => {
      const html = await (await pages[index % 2].request.get(`${server.url}/c/general`)).text();
      return /id="me"[^>]*><b>(.*?)</.exec(html)[1];
    };
    const indexes = [...Array(40).keys()];
    expect(await Promise.all(indexes.map(render))).toEqual(indexes.map((index) => `Demo ${"AB"[index % 2]}`));
  });

  test("the profile checks that the name is free, and others see the new one", async () => {
    const [page, other] = [await signIn("Demo C", "/profile"), await signIn("Demo A")];
    await page.getByLabel("Name").fill("demo a");
    await page.keyboard.press("Enter");
    await page.getByText("That name is taken.").waitFor();
    await page.getByLabel("Name").fill(" Demo Z ");
    await page.keyboard.press("Enter");
    await other.getByText("Demo Z").first().waitFor();
    expect([await page.locator("#me").textContent(), other.calls]).toEqual(["Demo Z", []]);
  });

  test.each(["light", "dark"])(
    "at phone width, in the %s scheme, it fits and axe finds nothing",
    async (colorScheme) => {
      const page = await signIn("Demo A", "/c/general", { colorScheme, viewport: { width: 380, height: 700 } });
      await page.evaluate(axe.source);
      const violations = await page.evaluate("axe.run().then(({ violations }) => violations.map(({ id }) => id))");
      expect([violations, await page.evaluate("document.documentElement.scrollWidth")]).toEqual([[], 380]);
    },
  );
});

describe("in development", () => {
  useServer("dev");

  test("it hydrates, navigates and sends under StrictMode with no warning", async () => {
    const page = await signIn("Demo A");
    await page.getByRole("link", { name: "#help" }).click();
    await page.getByText("No messages yet.").waitFor();
    await send(page, "hello");
    await page.getByText("Sending…").waitFor({ state: "detached" });
    await page.locator("#me").click();
    await page.getByText("Saved.").waitFor();
    expect(page.calls.filter((name) => name !== "isNameFree")).toEqual(["send"]);
  });
});

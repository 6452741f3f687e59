// The tracker's server, and each of its pages. test/apps/tracker.test.ts has the longer stories.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import axe from "axe-core";
import Database from "libsql";
import { describe, expect, test } from "vitest";
import { chromium } from "../support/browser.ts";
import { ask, cookieOf, folder, ORIGIN, open, startServer, stopServer } from "../support/tracker.ts";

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

test("a closed issue keeps its checklist done, limits have messages, and a repeat makes nothing twice", async () => {
  const cookie = await cookieOf(1);
  const { answer: closed } = await ask("GET", "/issues/4");
  const step = (id) => ({ id: `${id}`, text: `${id}`, isDone: false });
  const messageFor = async (edit) =>
    (await ask("PUT", "/issues/4", { ...closed, ...edit }, cookie)).answer.issues[0].message;
  expect([
    await messageFor({ checklist: [step(1)] }),
    await messageFor({ checklist: Array.from({ length: 51 }, (_, id) => step(id)) }),
    await messageFor({ body: "a\0b" }),
  ]).toEqual([expect.stringContaining("is closed"), "Keep the checklist to 50 steps.", expect.stringContaining("NUL")]);
  for (const _ of [1, 2])
    await ask("PUT", "/issues/7", { ...(await ask("GET", "/issues/7")).answer, title: "Café" }, cookie);
  for (const _ of [1, 2]) await ask("POST", "/issues/7/comments", { key: "a", text: "once" }, cookie);
  const found = async (text) => (await ask("GET", `/issues?search=${encodeURIComponent(text)}`)).answer.rows.length;
  expect([await found("FÉ"), await found("Caf\0x"), (await ask("GET", "/issues/7/comments")).answer.length]).toEqual([
    1, 0, 1,
  ]);
});

test("a database of version 0.1.0 opens whole", async () => {
  const file = join(folder, "old.sqlite");
  new Database(file).exec(readFileSync(new URL("fixtures/tracker-0.1.0.sql", import.meta.url), "utf8"));
  await stopServer();
  await startServer(file);
  const answers = await Promise.all(
    ["/issues?search=%C3%A9", "/issues/5", "/issues/5/comments"].map((path) =>
      ask("GET", path, undefined, "session=kept"),
    ),
  );
  await stopServer();
  await startServer();
  expect(answers.map(({ answer }) => answer)).toMatchObject([
    { rows: [{ title: "École", isLiked: true }] },
    { version: 2, checklist: [{ text: "Reproduce it", isDone: true }] },
    [{ author: "Demo Ann", text: "This happens here too." }],
  ]);
});

describe.skipIf(!chromium)("in a browser", () => {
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
});

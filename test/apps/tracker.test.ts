import { expect, test } from "vitest";
import { eventually } from "../support/browser.ts";
import { ask, cookieOf, ORIGIN, open, startServer, stopServer } from "../support/tracker.ts";

test("a visitor scrolls, filters and goes Back, and another's like costs no request", async () => {
  const { page, field, requests, likes, text } = await open("/");
  const count = () => page.locator(".rows li").count();
  await page.locator(".more").scrollIntoViewIfNeeded();
  await eventually(count).toBe(60);
  await ask("PUT", "/issues/9960/like", { isLiked: true }, await cookieOf(2));
  await eventually(likes(9960)).toBe("♥ 1");
  expect(requests()).toEqual(["GET /api/issues?search=&status=&before=9971"]);
  await field("Network").selectOption("slow");
  await field("Search").fill("nothing like it");
  expect([await text(".searching")(), await page.locator(".rows[inert]").count()]).toEqual([
    expect.stringContaining("Searching"),
    1,
  ]);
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
  await eventually(ann.text(".rows .refused")).toContain("#9990 was not set to closed. It cannot be closed until");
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
  await eventually(text(".invalid:not(:empty)")).toBe("Write a title.");
  await field("Title").fill(title);
  for (const step of [1, 2]) await press("Add a step").then(() => field(`step ${step}`).fill("Twice"));
  await press("Save");
  await eventually(text("li:nth-child(2) .invalid")).toBe("This step is listed twice.");
  await press("Remove step 2");
  await press("Save");
  await eventually(text("h1")).toBe(title);
  await field("Your comment").fill(title);
  await press("Comment");
  await eventually(async () => (await ask("GET", `${new URL(page.url()).pathname}/comments`)).answer.length).toBe(1);
  await reload();
  expect([await text("h1, section .text")(), await page.locator("img").count()]).toEqual([
    `${title}|Demo Ann\n${title}`,
    0,
  ]);
  await page.getByRole("link", { name: "Tracker" }).click();
  await page.getByRole("link", { name: "New issue" }).click();
  expect(await field("Title").inputValue()).toBe("");
});

test("taking their step back names it, and leaves the other edits of the checklist", async () => {
  const [ann, bo] = [await open("/issues/25/edit", 1), await open("/issues/25/edit", 2)];
  await ann.press("Remove step 2");
  await ann.field("step 1").fill("Mine");
  await ann.press("Add a step");
  await ann.page.keyboard.type("Added");
  await bo.field("step 2").fill("Theirs");
  await bo.press("Save");
  await eventually(ann.text(".clash")).toContain("You removed the step “Theirs”");
  await ann.press("Take theirs");
  expect(await ann.steps()).toEqual(["Mine", "Theirs", "Fix it", "Added"]);
});

test("text typed while a new issue is saving becomes its draft, and a slow save pulls nobody back", async () => {
  const { page, field, press, text } = await open("/issues/new", 1);
  await field("Network").selectOption("slow");
  await field("Title").fill("Typed on");
  await press("Save");
  await field("Description").fill("meanwhile");
  await page.waitForURL(/\d+\/edit/);
  expect(await field("Description").inputValue()).toBe("meanwhile");
  await page.getByRole("link", { name: "Back" }).click();
  await eventually(text(".clash")).toContain("You have unsaved changes");
  await page.getByRole("link", { name: "Edit", exact: true }).click();
  await press("Save");
  await page.getByRole("link", { name: "Tracker" }).click();
  await page.waitForResponse((response) => response.request().method() === "PUT");
  await eventually(text(".rows li:first-child a")).toContain("Typed on");
  expect(page.url()).toBe(`${ORIGIN}/`);
});

test("a comment is posted once, and neither it nor a like is lost by a reload", async () => {
  const { page, field, press, like, likes, text, reload } = await open("/issues/31", 1);
  await field("Network").selectOption("off");
  await field("Your comment").fill("sent");
  for (const _ of [1, 2]) await press("Comment");
  await like(31);
  await field("Your comment").fill("unsent");
  await eventually(text("header output")).toContain("Changes to send: 2");
  await reload();
  await eventually(async () => (await ask("GET", "/issues/31")).answer.likes).toBe(1);
  await page.getByRole("link", { name: "Edit", exact: true }).click();
  await page.goBack();
  await eventually(text("section .text")).toBe("Demo Ann\nsent");
  expect([await field("Your comment").inputValue(), await likes(31)(), await text("header output")()]).toEqual([
    "unsent",
    "♥ 1",
    "",
  ]);
});

test.each(["/issues/30/edit", "/issues/new"])(
  "at %s, a lost answer doubles nothing, and the next save works",
  async (path) => {
    const { page, field, press, text, steps } = await open(path, 1);
    const loseAnswer = (route) => route.fetch().then(() => route.abort());
    await page.route(/api\/issues(\/30)?$/, loseAnswer, { times: 1 });
    await field("Title").fill(`Lost at ${path}`);
    await press("Add a step");
    await page.keyboard.type("Once");
    const expected = await steps();
    const reloaded = path.includes("30") && page.waitForResponse((response) => response.request().method() === "GET");
    await press("Save");
    await eventually(text(".problem")).toContain("Could not save the issue.");
    await reloaded;
    await field("Description").fill("again");
    expect(await steps()).toEqual(expected);
    await press("Save");
    await eventually(text("article .text")).toBe("again");
    expect([
      await page.locator(".steps li").count(),
      (await ask("GET", `/issues?search=Lost at ${path}`)).answer.rows.length,
    ]).toEqual([expected.length, 1]);
  },
);

test("signing out works offline and in every tab, and seven tabs share one stream", async () => {
  const first = await open("/issues/35/edit", 1);
  await first.field("Title").fill("private");
  const others = [];
  while (others.length < 6) others.push(await first.newTab("/issues/36"));
  await others[0].like(36);
  await eventually(others[5].likes(36)).toBe("♥ 1");
  await others[0].field("Network").selectOption("off");
  await others[0].field("Account").selectOption("");
  await eventually(first.text("h1")).toBe("Sign in to write an issue");
  await first.page.close();
  await others[1].page.reload();
  expect(await others[1].field("Account").inputValue()).toBe("");
  await others[2].field("Account").selectOption("2");
  await eventually(() => others[5].field("Account").inputValue()).toBe("2");
  await others[5].like(36);
  await eventually(others[3].likes(36)).toBe("♥ 2");
});

test("a refused close goes once the issue is closed, and a failed Load more shows beside its button", async () => {
  const { page, field, press, text } = await open("/issues/45", 1);
  await field("Status of #45").selectOption("closed");
  await eventually(text("article .refused")).toContain("until its checklist is done");
  const [cookie, { answer }] = [await cookieOf(2), await ask("GET", "/issues/45")];
  await ask("PUT", "/issues/45", { ...answer, checklist: [] }, cookie);
  await ask("PUT", "/issues/45/status", { status: "closed" }, cookie);
  await eventually(text(".refused")).toBe("");
  await page.getByRole("link", { name: "Tracker" }).click();
  await page.locator(".more").waitFor();
  await field("Network").selectOption("off");
  await press("Load more");
  await eventually(text(".rows + .problem")).toContain("Could not load more issues.");
  await field("Network").selectOption("normal");
  await eventually(text(".problem")).toBe("");
});

test("the keyboard keeps its place, and passing a value chooses nothing", async () => {
  const { page, field, press, focused, requests, steps } = await open("/", 1);
  const keys = async (...names) => {
    for (const name of names) await page.keyboard.press(name);
  };
  await field("Status of #9996").focus();
  await keys("ArrowDown", "ArrowDown", "Enter");
  await eventually(async () => (await ask("GET", "/issues/9996")).answer.status).toBe("closed");
  expect(requests()).toEqual(["PUT /api/issues/9996/status"]);
  await page.locator('a[href="/issues/9985"]').press("Enter");
  await page.goBack();
  await eventually(focused).toBe("/issues/9985");
  await keys("Enter");
  await page.getByRole("link", { name: "Edit", exact: true }).press("Enter");
  await field("Move step 2 down").press("Enter");
  expect(await focused()).toBe("Move step 3 down");
  await keys("Tab", "Enter");
  expect([await focused(), await steps()]).toEqual(["step 2", ["Reproduce it", "Fix it"]]);
  await field("Title").fill("");
  await press("Discard changes");
  expect((await steps()).length).toBe(3);
});

test("the devtools say which save reloaded the list, and leave Save in reach", async () => {
  const { page, field, press, text } = await open("/", 1, { viewport: { width: 1280, height: 800 } });
  await press("Inspect");
  await page.locator('a[href="/issues/9999"]').click();
  await page.getByRole("link", { name: "Edit", exact: true }).click();
  await field("Title").fill("Inspected");
  await press("Save");
  await page.waitForURL(/9999$/);
  await page.getByRole("link", { name: "Tracker" }).click();
  await page.getByRole("treeitem", { name: /^list\(/ }).click();
  await eventually(text(".details")).toContain("Reloaded because `save(9999)` invalidated the tag `issue:9999`.");
  await ask("PUT", "/issues/9999", (await ask("GET", "/issues/9999")).answer, await cookieOf(2));
  await eventually(text(".details")).toContain("Reloaded because another tab or process invalidated");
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
  await eventually(likes(21)).toBe("♥ 3");
  await press("Inspect");
  await eventually(() => page.getByRole("treeitem").allInnerTexts()).toContainEqual(
    expect.stringContaining("issue(21)"),
  );
});

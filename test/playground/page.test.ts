// The built playground in a real Chromium, served under a base path.

import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import axe from "axe-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { BLOCKS } from "../docs/blocks.ts";
import { launchChromium, programOrSkip, serve } from "../support/programs.js";
import { controlsOf, readPage, STORIES } from "./stories.js";

const BASE = "/any/base/";
const program = programOrSkip("chromium");

describe.skipIf(!program)("the playground", () => {
  let browser;
  let server;
  let outDir;

  beforeAll(async () => {
    outDir = mkdtempSync(join(tmpdir(), "playground-"));
    const vite = ["node_modules/vite/bin/vite.js", "build", "playground", "--outDir", outDir];
    execFileSync(process.execPath, vite, { env: { ...process.env, NODE_ENV: "production" }, stdio: "pipe" });
    server = await serve((path) => {
      const file = join(outDir, path.slice(BASE.length) || "index.html");
      return path.startsWith(BASE) && existsSync(file) ? readFileSync(file) : undefined;
    });
    browser = await launchChromium(program);
  });
  afterAll(async () => {
    await browser?.close();
    server?.close();
    rmSync(outDir, { recursive: true });
  });

  async function open(hash, options) {
    const context = await browser.newContext({ viewport: { width: 1440, height: 1000 }, ...options });
    const page = await context.newPage();
    const faults = [];
    const requests = [];
    page.on("console", (message) => /error|warning/.test(message.type()) && faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => requests.push(request.url().replace("blob:", "")));
    onTestFinished(async () => {
      await context.close();
      expect([faults, requests.filter((url) => !url.startsWith(`${server.url}/`))]).toEqual([[], []]);
    });
    await page.goto(`${server.url}${BASE}${hash}`);

    const eventually = (read) => expect.poll(read, { timeout: 20_000 });
    async function see(shown, logged = []) {
      await eventually(() => page.evaluate(readPage)).toMatchObject({ ...shown, log: expect.arrayContaining(logged) });
    }
    async function edit(source) {
      await page.getByRole("textbox", { name: "Source of the scenario" }).click();
      await page.keyboard.press("ControlOrMeta+A");
      await page.keyboard.insertText(source);
    }
    async function accessibilityFaults() {
      if (!(await page.evaluate("!!globalThis.axe"))) await page.evaluate(axe.source);
      const { violations } = await page.evaluate("axe.run({ resultTypes: ['violations'] })");
      return violations.flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id} at ${target}`));
    }
    return { page, requests, see, edit, eventually, accessibilityFaults, ...controlsOf(page) };
  }

  const SCREENS = {
    "wide and light": { colorScheme: "light" },
    "narrow, dark and still": { colorScheme: "dark", reducedMotion: "reduce", viewport: { width: 380, height: 800 } },
  };

  test.each(Object.keys(STORIES))("%s does what its two sentences promise, and fits both screens", async (id) => {
    const { page, ...view } = await open(`#${id}`, SCREENS["narrow, dark and still"]);
    await STORIES[id](view, view.see);
    const overflow = () => page.evaluate("document.documentElement.scrollWidth - innerWidth");
    expect([await view.accessibilityFaults(), await overflow()]).toEqual([[], 0]);
    await page.emulateMedia({ colorScheme: "light" });
    await page.setViewportSize({ width: 1440, height: 1000 });
    expect([await view.accessibilityFaults(), await overflow()]).toEqual([[], 0]);
  });

  test("opens on a working example, links every story, and takes no code from the URL", async () => {
    const { page, see } = await open("?code=throw 1#<img src=x onerror=alert(1)>");
    await see({ receipt: "fresh, 1 run", problem: "" });
    const links = await page.locator("nav a").evaluateAll((anchors) => anchors.map(({ hash }) => hash.slice(1)));
    expect(links).toEqual(Object.keys(STORIES));
  });

  test("a card's buttons act on its lazy", async () => {
    const { press, type, see } = await open("");
    await press("Invalidate total");
    await see({ subtotal: "fresh, 1 run", total: "stale, 1 run, by hand", receipt: "stale, 1 run, total changed" });
    await press("Reset subtotal");
    await see({ subtotal: "empty, 1 run" });
    await press("Watch total");
    await type("Price of a ticket", "1");
    await see({ total: "fresh, 3 runs" });
    await press("Watch total");
    await type("Price of a ticket", "2");
    await see({ total: "stale, 3 runs, price changed", receipt: "stale, 1 run, total changed" });
  });

  test("the clock plays and pauses, and a request can be rejected", async () => {
    const { page, press, see, settle } = await open("");
    await press("Play");
    await see({ offer: "raised" });
    await press("Pause");
    const time = await page.getByRole("timer").textContent();
    await page.waitForTimeout(300);
    expect(await page.getByRole("timer").textContent()).toBe(time);
    await page.getByRole("link", { name: "Mid-load" }).click();
    await press("Get user");
    await settle("/users/ann", "Reject");
    await see({ user: "failed, 1 run, Error: The server refused.", requests: ["rejected GET /users/ann"] });
  });

  test("works by keyboard alone, and the editor is no trap", async () => {
    const { page, see } = await open("");
    const focused = () => page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.type");
    async function tabTo(name) {
      for (let presses = 0; presses < 40 && (await focused()) !== name; presses++) await page.keyboard.press("Tab");
      expect(await focused()).toBe(name);
    }
    await tabTo("number");
    await page.keyboard.press("ArrowUp");
    await tabTo("Read receipt");
    await page.keyboard.press("Enter");
    await see({ Receipt: "Pay 47 € (fresh)" });
    expect(await focused()).toBe("Read receipt");
    await tabTo("Source of the scenario");
    await page.keyboard.press("Shift+Tab");
    expect(await focused()).toBe("button");
  });

  const IMPORTS = 'import { effect, lazy, signal } from "lazy-signals"; import { ui } from "playground";\n';

  test("an edit loads the compiler and runs, errors appear in place, and Restore goes back", async () => {
    const { page, requests, edit, see, press } = await open("");
    const hasCompiler = () => requests.some((url) => /wasm|browser/.test(url));
    await press("Rerun");
    await see({ receipt: "fresh, 1 run" });
    expect(hasCompiler()).toBe(false);

    await edit(
      `${IMPORTS}lazy((): number => 1, { name: "mine" }); ui.button("Later", () => { setTimeout(() => oops); });`,
    );
    await see({ cards: ["mine"] });
    expect(hasCompiler()).toBe(true);
    await press("Later");
    await see({ problem: "ReferenceError: oops is not defined (line 2)" });
    await press("Dismiss");
    await edit(`${IMPORTS}const = 1;`);
    await see({ cards: ["mine"], problem: expect.stringContaining("SyntaxError: line 2") });
    await edit(`${IMPORTS}lazy(5);`);
    await see({ cards: ["mine"], problem: expect.stringContaining("invalid factory") });
    await press("Restore");
    await see({ receipt: "fresh, 1 run", problem: "" });
    expect(await page.locator(".cm-content").textContent()).toContain("Only a read runs a factory");
  });

  test("an error names its line, an endless loop is stopped, and the text is kept until Restore", async () => {
    const { page, edit, see, press } = await open("");
    await edit(`${IMPORTS}type Gone = {\n};\nawait null;\nmissing();`);
    await see({ problem: "ReferenceError: missing is not defined (line 5)" });
    const stopped = { problem: "Error: A loop ran for over a second, and was stopped. (line 3)" };
    await edit(`${IMPORTS}\nfor (;;) try { while (true); } catch {}`);
    await see(stopped);
    await page.getByRole("link", { name: "Diamond" }).click();
    await see({ report: "fresh, 1 run", problem: "" });
    for (const comeBack of ["goBack", "reload"]) {
      await page[comeBack]();
      await see(stopped);
    }
    await press("Restore");
    await page.reload();
    await see({ receipt: "fresh, 1 run", problem: "" });
    expect(await page.getByRole("status").first().textContent()).not.toBe("Edited");
  });

  test("each example of the manual opens by its link and shows its results, or says why it cannot run", {
    timeout: 180_000,
  }, async () => {
    const { page, edit, eventually } = await open("");
    const shown = () => page.evaluate(readPage);
    for (const { id, code } of BLOCKS.filter(({ label }) => !label)) {
      await page.evaluate(`location.hash = "${id}"`);
      await eventually(() => page.locator(".cm-content").innerText()).toContain(
        code
          .split("\n")
          .findLast((line, at) => line && at < 12)
          .trim(),
      );
      const results = code.match(/; \/\/ (→|throws)/g)?.length;
      await eventually(async () => [
        id,
        (await shown()).Results?.match(/ → /g).length,
        (await shown()).problem,
      ]).toEqual([id, results, ""]);
    }
    for (const { code } of BLOCKS.filter(({ label }) => /^(react|vue|svelte|preact|angular|redis)$/.test(label))) {
      await edit(code);
      const name = /import (?:.* from )?"(?!lazy-signals(?:\/sync)?")(.*?)"/.exec(code)[1];
      await eventually(async () => (await shown()).problem).toContain(`"${name}" cannot be imported here.`);
    }
  });

  const LOADER = 'import { lazyAsync } from "lazy-signals"; const n = signal(0);';
  const MISTAKES = [
    ['ui.input("Price", signal(1), { min: 0 });', /ui.input takes .* \(line 2\)/],
    ["async function poll() { await api.user(1); poll(); } poll();", /A loop ran .* \(line 2\)/],
    [
      `${LOADER} const own = lazyAsync(async () => n.value++); ui.output("Out", () => own.value);`,
      /writes a signal that it reads/,
    ],
    ['import { x } from "lodash"; x();\n\n\n', /"lodash" cannot be imported here.* \(line 2\)/],
    ['import {\n  lazzy } from "lazy-signals"; lazzy();', /has no export named lazzy. \(line 3\)/],
  ];

  test("each of these mistakes gets a message with its line, and the text can still be edited", async () => {
    const { edit, see } = await open("");
    for (const [source, message] of MISTAKES) {
      await edit(IMPORTS + source);
      await see({ problem: expect.stringMatching(message) });
    }
    await edit(`${IMPORTS}const bad = lazy(() => oops, { name: "bad" });\nui.output("Out", () => bad.value);`);
    const error = "ReferenceError: oops is not defined (line 2)";
    await see({ Out: error, bad: `failed, 1 run, ${error}`, problem: "" });
  });

  test("a second tab deletes no edit, and a draft whose run never finished waits for Rerun", async () => {
    const { page, edit, see, press } = await open("");
    const second = await page.context().newPage();
    await second.goto(page.url());
    const source = `${IMPORTS}lazy(() => 1, { name: "mine" });`;
    await edit(source);
    await see({ cards: ["mine"] });
    for (const name of ["Rerun", "Restore"]) await controlsOf(second).press(name);
    await page.waitForTimeout(300);
    // This is what a frozen tab leaves behind.
    await page.evaluate((text) => localStorage.setItem("lazy-signals playground start running", text), source);
    await page.evaluate("sessionStorage.clear()");
    await page.reload();
    await see({ receipt: "fresh, 1 run", problem: expect.stringContaining("never finished") });
    expect(await page.locator(".problem .hint").textContent()).toBe("The original scenario is running.");
    await press("Rerun");
    await see({ cards: ["mine"], problem: "" });
  });

  test.each(Object.values(SCREENS))("an error is in view and moves nothing, and search is readable", async (screen) => {
    const { page, edit, see, accessibilityFaults } = await open("", screen);
    await edit("const = 1;");
    const before = await page.locator(".cm-line").boundingBox();
    await see({ problem: expect.stringContaining("SyntaxError") });
    const { y, height } = await page.locator(".problem").boundingBox();
    expect([y >= 0, y + height <= page.viewportSize().height, await page.locator(".cm-line").boundingBox()]).toEqual([
      true,
      true,
      before,
    ]);
    await page.keyboard.press("ControlOrMeta+F");
    await page.keyboard.type("const");
    expect((await accessibilityFaults()).filter((fault) => fault.includes("contrast"))).toEqual([]);
  });

  test("the timeline stays where it was scrolled to, Reset shows no undefined, and a wait is never too long", async () => {
    const { page, press, type, see, eventually } = await open("");
    const scroller = page.getByRole("img", { name: "Marbles" });
    for (let price = 1; price < 6; price++)
      await type("Price of a ticket", `${price}`).then(() => press("Read receipt"));
    await eventually(() => scroller.evaluate((it) => it.scrollLeft)).toBeGreaterThan(0);
    await scroller.evaluate((it) => it.scrollTo(0, 0));
    await press("Reset receipt");
    await see({ receipt: "empty, 6 runs" });
    expect([await scroller.evaluate((it) => it.scrollLeft), await page.locator(".stage").innerText()]).toEqual([
      0,
      expect.not.stringContaining("undefined"),
    ]);
    await page.getByRole("link", { name: "Time", exact: true }).click();
    await press("Play");
    await eventually(() => page.getByRole("timer").textContent()).toMatch(/\.[1-6] s/);
    for (const name of ["Pause", "Send code"]) await press(name);
    await see({ "Next code": "in 3 s" });
  });

  test("in the CRM store, an emptied amount is not saved, and a refused save is tried again", async () => {
    const { see, press, type, settle } = await open("#crm");
    await settle("GET /crm/acme");
    await type("Deal", "");
    await press("Save");
    await see({ Draft: "Give an amount.", requests: ["resolved GET /crm/acme"] });
    await type("Deal", "5");
    await press("Save");
    await settle("PATCH", "Reject");
    await press("Try again");
    await settle("PATCH");
    await see({ Draft: "clean" }, [
      "0.0 s acme draft saving",
      "0.0 s acme draft saveFailed Error: The server refused.",
    ]);
  });

  test("in the CRM store, a failed load is shown and tried again, and no old answer undoes a save", async () => {
    const { page, see, press, type, pick, settle } = await open("#crm");
    await settle("GET /crm/acme", "Reject");
    await see({ Draft: "Error: The server refused." });
    expect(await page.getByRole("textbox", { name: "Deal", disabled: true }).inputValue()).toBe("");
    await press("Try again");
    await settle("GET /crm/acme");
    await type("Deal", "150");
    await press("Save");
    await settle("PATCH");
    for (const customer of ["nordic", "acme"]) await pick("Customer", customer);
    await see({ Draft: "clean" });
    expect(await page.getByRole("spinbutton").inputValue()).toBe("150");
  });

  test("names and values stay text, and the timeline is bounded", async () => {
    const { page, edit, see } = await open("");
    await edit(`${IMPORTS}const html = "<img src=x>"; const count = signal(0, { name: html });
      lazy(() => html, { name: html }).value; ui.output("Out", () => html);
      for (let n = 0; n < 500; n++) count.value++;`);
    await see({ cards: ["<img src=x>", "<img src=x>"], Out: "<img src=x>" }, ["0.0 s <img src=x> set 500"]);
    const counts = await Promise.all(["img", ".marble", ".log li"].map((selector) => page.locator(selector).count()));
    expect(counts).toEqual([0, 100, 100]);
  });

  test("leaving a scenario disposes all that it made", async () => {
    const { page, edit, see, press, eventually } = await open("");
    await edit(`${IMPORTS}import { lazyAsync, listen } from "lazy-signals"; import { observeValue } from "lazy-signals/rxjs";
      const probe = (globalThis.probe = { ticks: 0 });
      const source = signal(0, { watched() { probe.isWatched = true; }, unwatched() { probe.isWatched = false; } });
      const over = lazy(() => source.value, { name: "over" });
      const slow = lazyAsync(({ signal }) => new Promise(() => { probe.signal = signal; }));
      effect(() => void [over.value, slow.value]); listen(over, () => {}); observeValue(over).subscribe();
      setInterval(() => probe.ticks++, 5);`);
    await see({ over: "fresh, 1 run" });
    await press("Watch over");
    const probe = () => page.evaluate("[probe.isWatched, probe.signal.aborted]");
    expect(await probe()).toEqual([true, false]);
    await page.getByRole("link", { name: "Diamond" }).click();
    await eventually(probe).toEqual([false, true]);
    const ticks = await page.evaluate("probe.ticks");
    await page.waitForTimeout(100);
    expect(await page.evaluate("probe.ticks")).toBe(ticks);
  });
});

import { runInThisContext } from "node:vm";
import { transformFileAsync } from "@babel/core";
import axe from "axe-core";
import { build } from "esbuild";
import { afterAll, describe, expect, test } from "vitest";
import { inBothBrowsers } from "../support/both-browsers.ts";
import { eventually, PAGE_BUILD } from "../support/browser.ts";
import { serve } from "../support/programs.js";

const PAGE = new URL("fixtures/order-page.jsx", import.meta.url).pathname;

const reactCompiler = {
  name: "react-compiler",
  setup: (bundler) =>
    bundler.onLoad({ filter: /order-react/ }, async ({ path }) => {
      const options = { plugins: ["babel-plugin-react-compiler"], parserOpts: { plugins: ["jsx"] } };
      const { code } = await transformFileAsync(path, options);
      expect(code.match(/\b_c\(\d+\)/g)).toHaveLength(5);
      return { contents: code, loader: "jsx" };
    }),
};

async function prepare(framework, plugins = []) {
  const script = (await build({ entryPoints: [PAGE], ...PAGE_BUILD, plugins })).outputFiles[0].text;
  const html = await runInThisContext(`(() => { ${script}; return app; })()`).render(framework);
  const head = '<!doctype html><html lang="en"><title>Order</title><link rel="icon" href="data:,"><h1>Order</h1>';
  const server = await serve((path) =>
    path === "/app.js" ? script : `${head}<main>${html}</main><script src="/app.js"></script>`,
  );
  afterAll(server.close);
  return { url: server.url, hydrate: (page) => page.evaluate(`app.hydrate("${framework}")`), framework };
}

const VIEWS = [
  ["React", await prepare("react")],
  ["React with the compiler", await prepare("react", [reactCompiler])],
  ["Vue", await prepare("vue")],
];

const FILLED = {
  name: "Bo",
  note: "hi",
  price: 250.45,
  count: 3,
  isGift: true,
  isMember: false,
  wantsNews: false,
  toppings: ["ham", "egg"],
  days: [3],
  due: "2030-03-03T00:00:00.000Z",
  size: 30,
};

async function fillByMouse(page) {
  await page.type("#name", " Bo ");
  await page.type("#note", "hi");
  await page.click("#price", { count: 3 });
  await page.keyboard.type("250,45");
  await page.type("#count", "3");
  for (const id of ["isGift", "isMember-false", "toppings-egg", "day-3"]) await page.click(`#${id}`);
  await page.select("#wantsNews", "false");
  await page.type("#due", "0303");
  await (await page.$("#photo")).uploadFile(PAGE);
}

/** A key has a name of its own, and anything else is text. */
async function press(page, ...keys) {
  for (const key of keys) await page.keyboard[/^(Tab|Enter|Arrow\w+|End)$/.test(key) ? "press" : "type"](key);
}

const focusedIn = (page) => page.evaluate("document.activeElement.id");
const sentBy = (page) => page.evaluate("app.order.sent");

async function chooseSize(page, framework) {
  await press(page, "Enter");
  if (framework === "react") {
    await eventually(() => page.evaluate("document.activeElement.role")).toBe("option");
    await press(page, "Enter");
  }
  await eventually(() => focusedIn(page)).toBe("size");
}

inBothBrowsers((openTab) => {
  describe.each(VIEWS)("%s", (_, { url, hydrate, framework }) => {
    test.each(["after", "before"])("every control is filled in by mouse %s hydration", async (when) => {
      const page = await openTab(url);
      if (when === "after") await hydrate(page);
      await fillByMouse(page);
      if (when === "before") await hydrate(page);
      await page.click("#add");
      await (await page.waitForSelector('[id="guests.1.name"]')).type("Cy");
      await page.click("#send");
      await eventually(() => focusedIn(page)).toBe("size");
      await chooseSize(page, framework);
      await page.click("#send");
      const rest = { photo: "order-page.jsx", guests: [{ name: "Ann" }, { name: "Cy" }] };
      await eventually(() => sentBy(page)).toEqual([{ ...FILLED, ...rest }]);
      expect(await page.evaluate("[price.value, photo.files.length, days.value]")).toEqual(["250,45", 1, "3"]);
    });

    test("it is filled in by keyboard alone, and axe finds nothing while it shows issues", async () => {
      const page = await openTab(url);
      await hydrate(page);
      await page.focus("#count");
      await press(page, "Enter");
      await eventually(() => focusedIn(page)).toBe("name");
      await page.evaluate(axe.source);
      const audit = "axe.run('main').then(({ violations }) => violations.map(({ id }) => id))";
      const message = "document.getElementById(document.activeElement.getAttribute('aria-describedby')).textContent";
      expect([await page.evaluate(audit), await page.evaluate(message)]).toEqual([[], "Give a name."]);
      await press(page, "Bo", "Tab", "hi", "Tab", "250,45", "Tab", "3", "Tab", " ", "Tab", "ArrowDown");
      await press(page, "Tab", "ArrowDown", "Tab", "Tab", " ", "Tab", "End", "Tab", "0303");
      while ((await focusedIn(page)) !== "size") await press(page, "Tab");
      await chooseSize(page, framework);
      await press(page, "Tab", "Enter");
      await eventually(() => sentBy(page)).toMatchObject([FILLED]);
    });
  });
});

import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { bundle, measureSizes } from "../../scripts/size.js";

const figures = readFileSync(new URL("../../docs/figures.md", import.meta.url), "utf8");
const inBytes = (text) => Number(text.replace(/\D/g, ""));

const sizes = measureSizes();

test("`tracked` is within its ceiling", () => {
  const { bytes, ceiling } = sizes.find(({ label }) => label === "`tracked`");
  expect(bytes).toBeLessThanOrEqual(ceiling);
});

// This keeps the page true, and stops growth. Whether a ceiling is met is for `npm run size` to say, which fails if not.
test.each(sizes)("the figures give the size of $label, and admit a missed ceiling", ({ label, bytes, ceiling }) => {
  const row = figures.split("\n").find((line) => line.startsWith(`| ${label} |`));
  const [, , size, statedCeiling, verdict] = row.split("|").map((cell) => cell.trim());
  // zlib's output differs a little between releases of Node, so the page rounds up.
  expect(inBytes(size) - bytes).toSatisfy((slack) => slack >= 0 && slack < 150);
  expect(inBytes(statedCeiling) - ceiling).toSatisfy((slack) => slack >= 0 && slack < 150);
  expect(verdict).toBe(bytes > ceiling ? "missed" : "met");
});

test.each([
  [
    "lazy-signals",
    "lazy",
    "src/lazy/node.js",
    /objects|family|tracked|bridges|store|load|mutation|paged|timer|ticker|events|relay/,
  ],
  ["lazy-signals", "lazyAsync, family", "src/load/machine.js", /tracked|store|mutation|paged|events/],
  ["lazy-signals", "tracked", "src/tracked/record.js", /form|load|refreshable|time|events|status|delivery|gate/],
  [
    "lazy-signals/storage",
    "dehydrate, hydrate, persist",
    "src/store/storage/text.js",
    /tracked\/(?!contents)|paged|mutation/,
  ],
])("from %s, `%s` pulls in nothing of the other parts", (from, names, own, others) => {
  const files = bundle({ [from]: names }).files.map(({ file }) => file);
  expect(files).toContain(own);
  expect(files.filter((file) => others.test(file))).toEqual([]);
});

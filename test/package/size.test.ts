import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { BUDGETS, bundle } from "../../scripts/size.js";

const readme = readFileSync(new URL("../../README.md", import.meta.url), "utf8");
const inBytes = (text) => Number(text.replace(/\D/g, ""));

describe.each(BUDGETS)("$label", ({ label, names, budget }) => {
  const { bytes } = bundle(names);
  const row = readme.split("\n").find((line) => line.startsWith(`| ${label} |`));
  const [, , size, statedBudget, verdict] = row.split("|").map((cell) => cell.trim());

  // zlib's output differs a little between releases of Node, so the README rounds up to the next 50 B.
  test("is as large as the README says", () => {
    expect(inBytes(statedBudget)).toBe(budget);
    expect(bytes).toBeLessThanOrEqual(inBytes(size));
    expect(bytes).toBeGreaterThan(inBytes(size) - 100);
  });

  // A miss that the README admits is an expected failure. Any other miss fails, and so does an admission that is over.
  test("is within its budget", { fails: verdict === "missed" }, () => {
    expect(bytes).toBeLessThanOrEqual(budget);
  });
});

test("importing `lazy` alone pulls in nothing of the other parts", () => {
  const files = bundle("{ lazy }").files.map(({ file }) => file);
  expect(files).toContain("src/lazy/node.js");
  expect(files.filter((file) => /objects|family|tracked|stores|async|timer|ticker/.test(file))).toEqual([]);
});

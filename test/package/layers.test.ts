import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const filesUnder = (folder) =>
  readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    if (/^(node_modules|dist|\.next|next-env\.d\.ts)$/.test(entry.name)) return [];
    const path = join(folder, entry.name);
    return entry.isDirectory() ? filesUnder(path) : /\.tsx?$/.test(path) ? path : [];
  });

/** Those of types too. */
const importsUnder = (folder) =>
  filesUnder(folder).flatMap((from) =>
    [...readFileSync(from, "utf8").matchAll(/(?:from |import\()"(\..*?)"/g)].map(([, target]) => {
      const stem = join(dirname(from), target).replace(/\.js$/, "");
      return { from, to: [`${stem}.ts`, `${stem}.tsx`].find(existsSync) ?? stem };
    }),
  );

// Each part may import only those before it.
const ORDER = [
  ...[
    "peer",
    "signals",
    "errors",
    "kinds",
    "arguments",
    "structure",
    "share",
    "promises",
    "collection",
    "moments",
    "listenable",
  ],
  ...["reasons", "graph", "status", "tags", "scope", "writes", "time", "lazy", "load", "family", "mutation", "paged"],
  ...["entity", "tracked", "objects", "bridges", "events", "store", "dependencies", "explain", "index"],
];
const code = (file) => readFileSync(file, "utf8").replace(/\/\*[\s\S]*?\*\/|\/\/ .*/g, "");
const partOf = (path) => path.split(/[/\\.]/)[1];
const rankOf = (path) => ORDER.indexOf(partOf(path));

test("imports in the source run one way", () => {
  const across = importsUnder("src").filter(({ from, to }) => partOf(from) !== partOf(to));
  expect(across.length).toBeGreaterThan(0);
  expect(across.filter(({ from, to }) => rankOf(to) < 0 || rankOf(to) >= rankOf(from))).toEqual([]);
});

test.each(["src", "adapters", "playground"])("no files in %s import each other in a circle", (folder) => {
  let left = importsUnder(folder);
  // An import of a file that imports nothing is in no circle. What is left when those are gone is in one, or leads to one.
  for (let before = 0; before !== left.length; ) {
    const importers = new Set(left.map(({ from }) => from));
    before = left.length;
    left = left.filter(({ to }) => importers.has(to));
  }
  expect(left).toEqual([]);
});

test("the graph has one door, and nothing else knows signals-core's members, links and flags", () => {
  const entering = importsUnder("src").filter(({ from, to }) => partOf(from) !== "graph" && partOf(to) === "graph");
  expect(new Set(entering.map(({ to }) => to))).toEqual(new Set([join("src", "graph", "index.ts")]));
  const INSIDE = /\b(Core|Edge|Flag)\.\w|\._has\(|\w\.[a-zA-Z]\b(?![\w"`'./-])/m;
  expect(filesUnder("src").filter((file) => partOf(file) !== "graph" && INSIDE.test(code(file)))).toEqual([]);
  expect(INSIDE.test(code("src/graph/custom-source.ts"))).toBe(true);
});

test("the graph knows nothing of loads or expiry, and nothing outside load/ touches a load's fields", () => {
  const LOADING = /load(?!ed\b)|expir|\bttl|async/i;
  const FIELDS = /\._(load|phase|confirmed\._(held|readAt)|callers|overlay|staleBefore)\b/;
  expect(filesUnder("src/graph").filter((file) => LOADING.test(code(file)))).toEqual([]);
  const outside = filesUnder("src").filter((file) => partOf(file) !== "load");
  expect(outside.filter((file) => FIELDS.test(code(file)))).toEqual([]);
  expect([LOADING, FIELDS].map((pattern) => pattern.test(code("src/load/handle.ts")))).toEqual([true, true]);
});

test.each(["adapters", "playground"])("%s use only the public API", (folder) => {
  expect(importsUnder(folder).filter(({ to }) => !to.startsWith(folder))).toEqual([]);
});

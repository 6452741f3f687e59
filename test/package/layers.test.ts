import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const importsUnder = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => /\.tsx?$/.test(file))
    .flatMap((file) =>
      [...readFileSync(join(folder, file), "utf8").matchAll(/from "(\..*?)"/g)].map(([, target]) => ({
        from: join(folder, file),
        to: join(folder, dirname(file), target),
      })),
    );

// Files that share a rank may not import each other, unless they are in one folder.
const RANKS = [
  ["errors"],
  ["arguments", "structure"],
  ["graph"],
  ["time"],
  ["lazy"],
  ["family", "objects", "tracked", "stores"],
  ["dependencies", "inspect"],
  ["index"],
];
const partOf = (path) => path.split(/[/\\.]/)[1];
const rankOf = (path) => RANKS.findIndex((parts) => parts.includes(partOf(path)));

test("imports in the source run one way", () => {
  const across = importsUnder("src").filter(({ from, to }) => partOf(from) !== partOf(to));
  expect(across.length).toBeGreaterThan(0);
  expect(across.filter(({ from, to }) => rankOf(to) >= rankOf(from))).toEqual([]);
});

test.each(["adapters", "playground"])("%s use only the public API", (folder) => {
  expect(importsUnder(folder).filter(({ to }) => !to.startsWith(folder))).toEqual([]);
});

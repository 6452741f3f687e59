// A line that leaves or changes in public-api.txt may break a user's program. `npm test -- -u` renews the file.
import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { expect, test } from "vitest";

const root = resolve(import.meta.dirname, "../..");
const { exports: entries } = JSON.parse(readFileSync(resolve(root, "package.json"), "utf8"));

/** The exported declarations in a declaration file, by name, with re-exports followed. */
function declarationsIn(file) {
  const text = readFileSync(file, "utf8").replace(/^ *\/\*\*[\s\S]*?\*\/\n/gm, "");
  return text.split(/\n(?=export|declare|import|type|interface)/).flatMap((statement) => {
    // A list with no `from` hands on what the file has imported, and only signals-core's functions go that way.
    const [, list, from = "@preact/signals-core"] =
      /^export (?:type )?\{([^}]+)\}(?: from "(.*)")?/.exec(statement) ?? [];
    if (!list) {
      const [, name] = /^export (?:declare )?(?:abstract )?\w+ (\w+)/.exec(statement) ?? [];
      return name ? [{ name, text: statement.trim().replace(/^export (declare )?/, "") }] : [];
    }
    const names = list.match(/\w+(?=\s*(,|$))/g);
    if (!from.startsWith(".")) return names.map((name) => ({ name, text: `${name}, from ${from}` }));
    return declarationsIn(resolve(dirname(file), from.replace(/js$/, "d.ts"))).filter(({ name }) =>
      names.includes(name),
    );
  });
}

const listing = Object.entries(entries)
  .filter(([, entry]) => entry.import)
  .flatMap(([subpath, entry]) => [
    `# lazy-signals${subpath.slice(1)}`,
    ...declarationsIn(resolve(root, entry.import.types))
      .sort((a, b) => a.name.localeCompare(b.name, "en"))
      .map(({ text }) => text),
  ]);

test("the public API is the committed one", async () => {
  await expect(`${listing.join("\n\n")}\n`).toMatchFileSnapshot("public-api.txt");
});

test("no public type has `any`", () => {
  expect(listing.filter((text) => /\bany\b/.test(text))).toEqual([]);
});

test("the reference names every function and class", () => {
  const reference = readFileSync(resolve(root, "docs/reference.md"), "utf8");
  const names = listing.flatMap((text) => /^(?:function|class|const) (\w+)/.exec(text)?.[1] ?? []);
  expect(names).toContain("lazy");
  expect(names.filter((name) => !new RegExp(`\`(new |@)?${name}\\b`).test(reference))).toEqual([]);
});

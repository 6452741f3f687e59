// Short names for internal members, which a user's minifier may not rename.
import { createHash } from "node:crypto";
import { buildSync, transformSync } from "esbuild";

/** The letters that minified code uses most come first. */
const LETTERS = [..."tersoinachlfupdmgybvwxjkSOAINETRM"];
const GROUP_SIZE = 22;

/** The main entry and storage as one text, with their files in the order that a user's bundle has them in. */
const bundleOf = (folder) =>
  buildSync({
    stdin: {
      contents: 'export * from "./src/index.js"; export * from "./src/store/storage/index.js";',
      resolveDir: folder,
    },
    bundle: true,
    packages: "external",
    tsconfigRaw: {},
    format: "esm",
    minify: true,
    write: false,
  }).outputFiles[0].text;

/**
 * Two letters for each, since names of one are signals-core's. Members that appear together share the first letter, and
 * the commonest of them get the commonest second one. That gzips 1% smaller than counting through the alphabet.
 */
export function shortNames(folder) {
  const code = bundleOf(folder);
  const uses = new Map();
  for (const name of code.match(/(?<![\w$])_[a-z]\w+/g)) uses.set(name, (uses.get(name) ?? 0) + 1);
  // The source has properties of its own with two letters, such as `to` and `id`.
  const taken = new Set(code.match(/(?<=\.)\w\w\b|(?<=[{,])\w\w(?=:)/g));
  const groups = [];
  for (const waiting = [...uses.keys()]; waiting[0]; ) groups.push(waiting.splice(0, GROUP_SIZE));
  if (groups.length > LETTERS.length) throw new Error("There are more internal members than short names. Add letters.");
  const usesOf = (group) => group.reduce((sum, name) => sum + uses.get(name), 0);
  const names = {};
  for (const [rank, group] of groups.sort((a, b) => usesOf(b) - usesOf(a)).entries()) {
    const free = LETTERS.map((second) => LETTERS[rank] + second).filter((name) => !taken.has(name));
    for (const name of group.sort((a, b) => uses.get(b) - uses.get(a))) names[name] = free.shift();
  }
  return names;
}

export function shorten(source, names) {
  const { code, mangleCache } = transformSync(source, {
    mangleProps: /^_[a-z]/,
    mangleCache: names,
    minifySyntax: true,
  });
  // Left to itself, esbuild would name it anew in each file.
  const unknown = Object.keys(mangleCache).find((name) => !(name in names));
  if (unknown) throw new Error(`The member ${unknown} is in no code that the entries use. Remove it.`);
  // See src/graph/layout.ts.
  return code.replaceAll(
    '"unshortened"',
    `"${createHash("sha1").update(JSON.stringify(names)).digest("hex").slice(0, 6)}"`,
  );
}

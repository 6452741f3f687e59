// Short names for internal members, which a user's minifier may not rename.
import { createHash } from "node:crypto";
import { buildSync, transformSync } from "esbuild";

const INTERNAL = /^_[a-z]/;

const SINGLE_LETTERS = [..."abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_$"];

/** The smallest import is named first, so that it gets the names that compress best. */
const IMPORTS = [
  'export { lazy, LazyTimer } from "./src/index.js";',
  'export * from "./src/index.js"; export * from "./src/store/storage/index.js";',
];

/** One name for each member, the same in every file. None has a single letter, since those are signals-core's. */
export function shortNames(folder) {
  let mangleCache = Object.fromEntries(SINGLE_LETTERS.map((letter) => [letter, false]));
  for (const contents of IMPORTS) {
    // Bundled first, so that only the members which this import keeps are named.
    const [{ text }] = buildSync({
      stdin: { contents, resolveDir: folder },
      bundle: true,
      packages: "external",
      tsconfigRaw: {},
      format: "esm",
      write: false,
    }).outputFiles;
    ({ mangleCache } = transformSync(text, { minify: true, mangleProps: INTERNAL, mangleCache }));
  }
  return mangleCache;
}

export function shorten(source, names) {
  const { code, mangleCache } = transformSync(source, {
    mangleProps: INTERNAL,
    mangleCache: names,
    minifySyntax: true,
  });
  // Left to itself, esbuild would name it anew in each file.
  const unknown = Object.keys(mangleCache).find((name) => !(name in names));
  if (unknown) throw new Error(`The member ${unknown} is in no code that the entries use. Remove it.`);
  // See src/graph/layout.ts.
  const hash = createHash("sha1").update(JSON.stringify(names)).digest("hex").slice(0, 6);
  return code.replaceAll('"unshortened"', `"${hash}"`);
}

import { readFileSync } from "node:fs";
import { transformSync } from "esbuild";
import { defineConfig } from "vite";
import { libraryAliases } from "../scripts/aliases.js";
import { blocksIn } from "./runtime/blocks.ts";
import { COMPILE_OPTIONS, prepare } from "./runtime/prepare.ts";

function toProgram(source) {
  const { code, map } = transformSync(prepare(source), COMPILE_OPTIONS);
  return { source, code, map };
}

const CONVERTERS = {
  scenario: (_, text) => toProgram(text),
  examples: (file, text) =>
    blocksIn(file, text).flatMap((block) => (block.label ? [] : { ...block, program: toProgram(block.code) })),
};

/** Compiles `x.ts?scenario` and `x.md?examples` ahead, so the page opens with no compiler. */
const scenarios = {
  name: "scenarios",
  enforce: "pre",
  load(id) {
    const [, file, kind] = /^(.*)\?(?:import&)?(scenario|examples)=?$/.exec(id) ?? [];
    if (!file) return undefined;
    this.addWatchFile(file);
    return `export default ${JSON.stringify(CONVERTERS[kind](file, readFileSync(file, "utf8")))};`;
  },
};

export default defineConfig({
  base: "./",
  plugins: [scenarios],
  resolve: { alias: libraryAliases() },
  // The scan would follow the scenarios' imports, and "playground" exists only at run time.
  optimizeDeps: { exclude: ["playground"], entries: ["index.html"] },
  build: { chunkSizeWarningLimit: 1200 },
});

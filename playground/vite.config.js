import { readFileSync } from "node:fs";
import { transformSync } from "esbuild";
import { defineConfig } from "vite";
import { libraryAliases } from "../scripts/aliases.js";
import { COMPILE_OPTIONS, prepare } from "./runtime/prepare.ts";

/** Turns `x.ts?scenario` into its text and the code compiled from that text, so the page opens with no compiler. */
const scenarios = {
  name: "scenarios",
  enforce: "pre",
  load(id) {
    if (!id.endsWith("?scenario")) return undefined;
    const file = id.slice(0, -"?scenario".length);
    this.addWatchFile(file);
    const source = readFileSync(file, "utf8");
    const { code, map } = transformSync(prepare(source), COMPILE_OPTIONS);
    return `export default ${JSON.stringify({ source, code, map })};`;
  },
};

export default defineConfig({
  base: "./",
  plugins: [scenarios],
  resolve: { alias: libraryAliases() },
  // The scan would follow the scenarios' imports, and "playground" exists only at run time.
  optimizeDeps: { exclude: ["playground"] },
  build: { chunkSizeWarningLimit: 1000 },
});

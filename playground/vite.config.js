import { readFileSync } from "node:fs";
import { transformSync } from "esbuild";
import { defineConfig } from "vite";
import { libraryAliases } from "../scripts/aliases.js";
import { COMPILE_OPTIONS } from "./runtime/compile-options.ts";

/** Turns `x.ts?scenario` into its text and the code compiled from that text, so the page opens with no compiler. */
const scenarios = {
  name: "scenarios",
  enforce: "pre",
  load(id) {
    if (!id.endsWith("?scenario")) return undefined;
    const file = id.slice(0, -"?scenario".length);
    this.addWatchFile(file);
    const source = readFileSync(file, "utf8");
    return `export default ${JSON.stringify({ source, code: transformSync(source, COMPILE_OPTIONS).code })};`;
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

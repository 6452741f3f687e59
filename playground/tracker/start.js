// Bundles the tracker for the browser and for the server, and starts it. PORT and TRACKER_DATABASE are optional.
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { buildSync } from "esbuild";

const here = fileURLToPath(new URL(".", import.meta.url));
process.env.NODE_ENV ??= "production";
const shared = { absWorkingDir: here, bundle: true, format: "esm", target: "es2022" };

const { outputFiles } = buildSync({
  ...{
    ...shared,
    entryPoints: ["client.tsx", "styles.css"],
    outdir: "assets",
    splitting: true,
    minify: true,
    write: false,
  },
  define: { "process.env.NODE_ENV": JSON.stringify(process.env.NODE_ENV) },
});
const assets = new Map(outputFiles.map(({ path, text }) => [path.slice(join(here, "assets/").length), text]));

// Inside node_modules, so that the bundle finds the packages that it leaves out.
const cache = join(here, "../../node_modules/.cache");
mkdirSync(cache, { recursive: true });
const folder = mkdtempSync(join(cache, "tracker-"));
const outfile = join(folder, "server.mjs");
buildSync({ ...shared, entryPoints: ["server/main.ts"], outfile, platform: "node", packages: "external" });
const { start } = await import(pathToFileURL(outfile).href);
rmSync(folder, { recursive: true });

start({
  port: Number(process.env.PORT ?? 5180),
  file: process.env.TRACKER_DATABASE ?? join(here, "tracker.sqlite"),
  assets,
});

// Builds dist/esm and dist/cjs. signals-core keeps a separate graph for `import` and for `require`, so both are needed.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { shorten, shortNames } from "./short-names.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = join(root, "dist");

function compile(folder, module, type) {
  const outDir = join(dist, folder);
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  const project = join(root, "scripts/tsconfig.build.json");
  execFileSync(process.execPath, [tsc, "-p", project, "--module", module, "--outDir", outDir], { stdio: "inherit" });
  writeFileSync(join(outDir, "package.json"), `${JSON.stringify({ type, sideEffects: false })}\n`);
}

/** Replaces `name.vendor.js`, which only re-exports from the package of that name, by that code and its licence. */
function inlinePackage(path, format) {
  const name = basename(path, ".vendor.js");
  const folder = join(root, "node_modules", name);
  const licence = readFileSync(
    join(
      folder,
      readdirSync(folder).find((file) => /^licen[cs]e/i.test(file)),
    ),
    "utf8",
  );
  const source = join(root, "src/store/storage", `${name}.vendor.ts`);
  const banner = { js: `/* ${name}\n\n${licence.trim()}\n*/` };
  buildSync({
    entryPoints: [source],
    outfile: path,
    format,
    banner,
    bundle: true,
    target: "es2022",
    platform: "browser",
  });
}

rmSync(dist, { recursive: true, force: true });
compile("esm", "esnext", "module");
compile("cjs", "commonjs", "commonjs");

const files = readdirSync(dist, { recursive: true })
  .filter((file) => /\.[jt]s$/.test(file))
  .sort()
  .map((file) => ({ path: join(dist, file), file, text: readFileSync(join(dist, file), "utf8") }));
const names = shortNames(join(dist, "esm"));

for (const { path, file, text } of files) {
  // A relative path keeps an adapter on its own copy of the main entry, under whatever name that is installed.
  const linked = file.includes("adapters")
    ? text
        .replace(/(from |require\()"lazy-signals"/g, '$1"../../src/index.js"')
        .replace(/(from |require\()"lazy-signals\/storage"/g, '$1"../../src/store/storage/index.js"')
    : text;
  writeFileSync(path, file.endsWith(".js") ? shorten(linked, names) : linked);
  if (file.endsWith(".vendor.js")) inlinePackage(path, file.startsWith("esm") ? "esm" : "cjs");
  if (file.endsWith(".vendor.d.ts")) rmSync(path);
}

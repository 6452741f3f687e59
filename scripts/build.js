// Builds dist/esm and dist/cjs. signals-core keeps a separate graph for `import` and for `require`, so both are needed.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { transformSync } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = join(root, "dist");
const INTERNAL_MEMBER = /^_[a-z]/;

function compile(folder, module, type) {
  const outDir = join(dist, folder);
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  const project = join(root, "scripts/tsconfig.build.json");
  execFileSync(process.execPath, [tsc, "-p", project, "--module", module, "--outDir", outDir], { stdio: "inherit" });
  writeFileSync(join(outDir, "package.json"), `${JSON.stringify({ type, sideEffects: false })}\n`);
}

/** Short names for internal members, which a user's minifier may not rename. One-letter names are signals-core's. */
function shortNames(sources) {
  const names = [...new Set(sources.join("\n").match(/(?<![\w$])_[a-z]\w*/g))];
  const letters = [..."etnisrohaclufdpmvgbywxkjqzETNISROHACLUFDPMVGBYWXKJQZ"];
  const pool = [..."_$tenrsaolc"].flatMap((first) => letters.map((second) => first + second));
  if (names.length > pool.length) throw new Error("There are more internal members than short names. Extend the pool.");
  return Object.fromEntries(names.map((name, index) => [name, pool[index]]));
}

rmSync(dist, { recursive: true, force: true });
compile("esm", "esnext", "module");
compile("cjs", "commonjs", "commonjs");

const files = readdirSync(dist, { recursive: true })
  .filter((file) => /\.[jt]s$/.test(file))
  .sort()
  .map((file) => ({ path: join(dist, file), file, text: readFileSync(join(dist, file), "utf8") }));
const mangleCache = shortNames(files.filter(({ file }) => /^esm.*\.js$/.test(file)).map(({ text }) => text));

for (const { path, file, text } of files) {
  // A relative path keeps an adapter on its own copy of the main entry, under whatever name that is installed.
  const linked = file.includes("adapters")
    ? text.replace(/(from |require\()"lazy-signals"/g, '$1"../../src/index.js"')
    : text;
  const code = file.endsWith(".js")
    ? transformSync(linked, { mangleProps: INTERNAL_MEMBER, mangleCache, minifySyntax: true }).code
    : linked;
  writeFileSync(path, code);
}

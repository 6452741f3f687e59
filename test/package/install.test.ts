// The tarball, installed in another folder as a user would install it.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative, resolve } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";

const root = resolve(import.meta.dirname, "../..");
const folder = mkdtempSync(join(tmpdir(), "lazy-signals-"));
const app = join(folder, "app");
let tarball;

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });
const install = (...names) => run(app, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...names);
const consume = (...args) => JSON.parse(run(app, process.execPath, "consumer.cjs", ...args));

function outputOf(cwd, tool, ...args) {
  const { status, stdout, stderr } = spawnSync(join(root, "node_modules/.bin", tool), args, { cwd, encoding: "utf8" });
  return { status, output: status ? stdout + stderr : "" };
}
const CLEAN = { status: 0, output: "" };

beforeAll(() => {
  // Packing builds, so it happens in a copy: other tests are reading this checkout's build.
  const copy = join(folder, "copy");
  cpSync(root, copy, {
    recursive: true,
    filter: (path) => !/^(node_modules|\.git|dist|playground|test)$/.test(relative(root, path)),
  });
  symlinkSync(join(root, "node_modules"), join(copy, "node_modules"));
  run(copy, "npm", "pack", "--pack-destination", folder);
  tarball = join(
    folder,
    readdirSync(folder).find((file) => file.endsWith(".tgz")),
  );
  mkdirSync(app);
  writeFileSync(join(app, "package.json"), "{}");
  cpSync(join(import.meta.dirname, "fixtures/consumer.cjs"), join(app, "consumer.cjs"));
  install(tarball, "@preact/signals-core@1.14.5");
});
afterAll(() => rmSync(folder, { recursive: true }));

test("publint and attw find nothing", () => {
  expect(outputOf(root, "publint", "run", tarball, "--strict")).toEqual(CLEAN);
  expect(outputOf(root, "attw", tarball)).toEqual(CLEAN);
});

test("it installs beside React 18, Vue 3.4, RxJS 6 and Redis 4, and only the last is refused, by version", () => {
  const old = join(folder, "old");
  mkdirSync(old);
  cpSync(join(root, "test/older-peers/package.json"), join(old, "package.json"));
  run(old, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", tarball);
  const code = `for (const name of ["react", "vue", "rxjs", "svelte", "storage", "devtools"]) await import("lazy-signals/" + name);
    const [{ redisTransport }, { createClient }] = [await import("lazy-signals/sync"), await import("redis")];
    try { redisTransport(createClient(), "tags"); } catch (error) { console.log(error.message); }`;
  expect(run(old, process.execPath, "--input-type=module", "-e", code)).toContain("Install redis 5 or later");
});

test("import and require in one program share their tags, in Node and in a browser bundle", () => {
  const contents = `import * as first from "lazy-signals";
    const second = require("lazy-signals");
    const tagged = second.lazy(() => 1, { tags: ["shared"] });
    tagged.value;
    first.invalidateTags("shared");
    console.log(first.lazy === second.lazy, tagged.state);`;
  for (const platform of ["node", "browser"]) {
    buildSync({ stdin: { contents, resolveDir: app }, bundle: true, platform, outfile: join(app, "bundle.cjs") });
    expect(run(app, process.execPath, "bundle.cjs")).toBe("false stale\n");
  }
});

test("a second copy on the same graph works with the first, unless it is of another release", () => {
  const twin = join(app, "node_modules/twin");
  const code = `const [first, second] = [await import("lazy-signals"), await import("twin")];
    const source = first.lazy(() => 1, { name: "source" });
    try {
      const reader = second.lazy(() => source.value);
      for (const copy of [first, second]) copy.listen(source, (event) => console.log(event.type));
      reader.value;
      source.invalidate();
      await new Promise(setImmediate);
      console.log(reader.staleReason.source.name);
    } catch (error) { console.log(error.code); }`;
  const tryBoth = () => run(app, process.execPath, "--input-type=module", "-e", code).trim().split("\n");
  cpSync(join(app, "node_modules/lazy-signals"), twin, { recursive: true });
  try {
    expect(tryBoth()).toEqual(["computed", "computed", "invalidated", "invalidated", "source"]);
    const layout = join(twin, "dist/esm/src/graph/layout.js");
    writeFileSync(layout, readFileSync(layout, "utf8").replace(/NAMES = "\w+"/, 'NAMES = "other"'));
    expect(tryBoth()).toEqual(["INCOMPATIBLE_SIGNALS"]);
  } finally {
    rmSync(twin, { recursive: true });
  }
});

test("it works with no FinalizationRegistry, as on Hermes, and still forgets unused tags", () => {
  const code = `delete globalThis.FinalizationRegistry;
    const { lazy, family, fromStore } = await import("lazy-signals");
    const row = family((id) => lazy(() => id, { tags: ["row:" + id] }), { max: 10 });
    fromStore({ getState() {}, subscribe() {} }).value;
    for (let id = 0; id < 100000; id++) if (row(id).value % 2000 === 0) await new Promise(setImmediate).then(() => gc());
    console.log(process.memoryUsage().heapUsed < 20e6);`;
  expect(run(app, process.execPath, "--expose-gc", "--input-type=module", "-e", code)).toBe("true\n");
});

describe("with no optional peer", () => {
  test.each(["import", "require"])("%s works, on the consumer's own signals-core", (how) => {
    const installed = readdirSync(join(app, "node_modules")).filter((name) => !name.startsWith("."));
    expect(installed).toEqual(["@preact", "@standard-schema", "lazy-signals"]);
    expect(consume(how, "sync")).toEqual([true, 2, true, "stale", 4, false]);
  });

  test("the declarations compile under the strictest settings, as ESM and as CommonJS", () => {
    const code = `import { lazy, tracked } from "lazy-signals";
      export const city: string = lazy(() => tracked({ city: "Oslo" }).field("city").value).value;`;
    for (const file of ["a.mts", "b.cts"]) writeFileSync(join(app, file), code);
    const flags = ["--strict", "--isolatedModules", "--exactOptionalPropertyTypes", "--noEmit", "--module", "nodenext"];
    expect(outputOf(app, "tsc", ...flags, "--target", "es2022", "a.mts", "b.cts")).toEqual(CLEAN);
  });

  test.each([
    ["a renamed method", /\.h\b/g, ".renamed"],
    ["a renamed field of a link", /([.,{])x\b/g, "$1renamed"],
    ["a renamed link between queued effects", /\.u\b/g, ".renamed"],
    ["a moved flag", /\.f\|=6\b/g, ".f|=70"],
  ])("a signals-core with %s gets INCOMPATIBLE_SIGNALS", (_, pattern, replacement) => {
    const file = join(app, "node_modules/@preact/signals-core/dist/signals-core.js");
    const original = readFileSync(file, "utf8");
    const tryEach = `const { lazy, lazyAsync, LazyTimer, tracked } = require("lazy-signals");
      for (const make of [() => lazy(Date), () => lazyAsync(Date), () => new LazyTimer(0), () => tracked({})])
        try { make(); } catch (error) { console.log(error.code); }`;
    writeFileSync(file, original.replace(pattern, replacement));
    try {
      expect(run(app, process.execPath, "-e", tryEach)).toBe("INCOMPATIBLE_SIGNALS\n".repeat(4));
    } finally {
      writeFileSync(file, original);
    }
  });
});

test("with their peers, the adapters load both ways and share the main entry's graph", () => {
  for (const peer of ["rxjs", "react", "vue"])
    symlinkSync(join(root, "node_modules", peer), join(app, "node_modules", peer));
  for (const how of ["import", "require"]) {
    expect(consume(how, "rxjs", "react", "vue")).toEqual([true, 2, true, true, true, "dependency", "stale", 4, false]);
  }
});

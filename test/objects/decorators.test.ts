import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { transformSync } from "esbuild";
import * as library from "lazy-signals";
import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { reactive } from "vue";
import { eventsOf, expectLazyError, watch } from "../support/observe";

const { invalidateTags, lazyOf } = library;
const root = resolve(import.meta.dirname, "../..");
const fixture = join(import.meta.dirname, "fixtures/animals.ts");

/** Also checks the decorator's types, against the built declarations. */
function withTsc(experimentalDecorators) {
  const outDir = mkdtempSync(join(tmpdir(), "decorators-"));
  const compilerOptions = {
    ...{ experimentalDecorators, outDir, rootDir: join(fixture, ".."), strict: true, types: [] },
    ...{ target: "es2022", module: "commonjs", paths: { "lazy-signals": [join(root, "dist/esm/src/index.d.ts")] } },
  };
  try {
    writeFileSync(join(outDir, "tsconfig.json"), JSON.stringify({ compilerOptions, files: [fixture] }));
    execFileSync(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), "-p", outDir], { stdio: "inherit" });
    return readFileSync(join(outDir, "animals.js"), "utf8");
  } finally {
    rmSync(outDir, { recursive: true });
  }
}

function withEsbuild(experimentalDecorators) {
  const tsconfigRaw = { compilerOptions: { experimentalDecorators } };
  const options = { loader: "ts", format: "cjs", target: "es2022", tsconfigRaw };
  return transformSync(readFileSync(fixture, "utf8"), options).code;
}

describe.each([
  ["tsc, standard", () => withTsc(false)],
  ["tsc, legacy", () => withTsc(true)],
  ["esbuild, standard", () => withEsbuild(false)],
  ["esbuild, legacy", () => withEsbuild(true)],
])("@lazyProperty under %s", (_, compile) => {
  let code;
  let animals;
  beforeAll(() => {
    code = compile();
  });
  beforeEach(() => {
    const module = { exports: {} };
    new Function("module", "exports", "require", code)(module, module.exports, () => library);
    animals = module.exports;
  });

  test("runs on first use, for each instance, and again after a signal changes", () => {
    const { Zebra, stripes, log } = animals;
    const zebra = new Zebra();
    expect([lazyOf(zebra, "stripeCount").state, log, Reflect.ownKeys(zebra)]).toEqual(["empty", [], []]);
    const seen = watch(() => zebra.stripeCount + zebra.stripeCount);
    stripes.value = 4;
    expect([seen, log]).toEqual([
      [6, 8],
      ["stripeCount", "stripeCount"],
    ]);
    expect(zebra.legs).not.toBe(new Zebra().legs);
  });

  test("takes options, and has events", () => {
    const zebra = new animals.Zebra();
    zebra.legs;
    const events = eventsOf(lazyOf(zebra, "legs"), ({ reason }) => reason);
    invalidateTags("herd");
    expect(events).toEqual([{ kind: "tag", tag: "herd" }]);
  });

  test("works on statics, through super, and on frozen instances", () => {
    const { Zebra, Foal, log } = animals;
    const foal = Object.freeze(new Foal());
    const values = [Zebra.label, Foal.label, Zebra.label, foal.stripeCount, foal.stripeCount];
    expect(values).toEqual(["class Zebra", "class Foal", "class Zebra", 4, 4]);
    expect(log).toEqual(["label", "label", "stripeCount", "foal"]);
  });

  test("an instance and Vue's proxy of it share one value", () => {
    const zebra = new animals.Zebra();
    expect([reactive(zebra).legs, zebra.legs, animals.log]).toEqual([[4], [4], ["legs"]]);
    expect(lazyOf(reactive(zebra), "legs")).toBe(lazyOf(zebra, "legs"));
  });

  test("names a member that is not a getter", () => {
    expectLazyError(animals.decorateMethod, "INVALID_ARGUMENT", '"gallop" is not a getter');
    expectLazyError(animals.decorateField, "INVALID_ARGUMENT", '"speed" is not a getter');
  });
});

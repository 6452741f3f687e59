// The code blocks of the README and the manual, and a way to run one.
import { readdirSync, readFileSync } from "node:fs";
import { transformSync } from "esbuild";
import { expect } from "vitest";
import { blocksIn } from "../../playground/runtime/blocks.ts";
import { createApi } from "../../playground/runtime/example-api.ts";
import { expectLazyError } from "../support/observe";

export const PAGES = [
  "README.md",
  "CHANGELOG.md",
  ...readdirSync("docs").flatMap((file) => (file.endsWith(".md") ? `docs/${file}` : [])),
];

export const BLOCKS = PAGES.flatMap((page) => blocksIn(page, readFileSync(page, "utf8")));

/** Runs a block, with each `// →` and `// throws` as an assertion, and returns its exports. */
export async function runBlock({ language, code }, modules, api = createApi()) {
  const checked = code
    .replace(/^(.+); \/\/ → (.+)$/gm, "expect($1).toEqual($2);")
    .replace(/^(.+); \/\/ throws (\w+)$/gm, 'expectLazyError(() => $1, "$2");');
  expect(checked).not.toMatch(/\/\/ (→|throws)/);
  // CommonJS has no `await` at the top level, so what follows the imports goes into a function.
  const wrapped = /^export /m.test(checked)
    ? checked
    : checked.replace(/^((?:import .*\n)*)([\s\S]*)/, "$1export const done = (async () => {$2})();");
  const options = { loader: language === "tsx" ? "tsx" : "ts", format: "cjs", target: "es2022", jsx: "automatic" };
  const compiled = transformSync(wrapped, options).code;

  const loaded = { ...modules };
  for (const [, name] of compiled.matchAll(/require\("(.*?)"\)/g)) loaded[name] ??= await load(name);
  const scope = { module: { exports: {} }, require: (name) => loaded[name], api, expect, expectLazyError };
  new Function(...Object.keys(scope), compiled)(...Object.values(scope));
  await scope.module.exports.done;
  return scope.module.exports;
}

const load = (name) => import(/* @vite-ignore */ name);

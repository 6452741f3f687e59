// The code blocks of the README and the manual, and a way to run one.
import { readdirSync, readFileSync } from "node:fs";
import { transformSync } from "esbuild";
import { expect } from "vitest";
import { createApi } from "../../playground/runtime/example-api.ts";
import { expectLazyError } from "../support/observe";

export const PAGES = [
  "README.md",
  ...readdirSync("docs").flatMap((file) => (file.endsWith(".md") ? `docs/${file}` : [])),
];

/** A word after the language says that the block needs something more than to be run. */
export const BLOCKS = PAGES.flatMap((page) =>
  [...readFileSync(page, "utf8").matchAll(/^```(tsx?|svelte) ?(\w*)\n(.*?)^```/gms)].map(
    ([, language, label, code], index) => ({
      title: `${page} ${index + 1}`,
      ...{ language, code, label: language === "svelte" ? language : label },
    }),
  ),
);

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

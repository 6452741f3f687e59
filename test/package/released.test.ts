// The first promise. test/types compiles the same program, and api.ts there is of that release too.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";

const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");

test("a program written against 9e3f4ba prints what it printed then, with a conflict's new `row`, and a version 1 message is understood", () => {
  const input = transformSync(fixture("released.ts"), { loader: "ts" }).code;
  expect(execFileSync(process.execPath, ["--input-type=module"], { input, encoding: "utf8" })).toBe(
    fixture("released.txt"),
  );
});

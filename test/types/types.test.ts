import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";

test("types are inferred, and mistakes are compile errors", () => {
  const tsc = ["node_modules/typescript/bin/tsc", "-p", import.meta.dirname];
  const { stdout, status } = spawnSync(process.execPath, tsc, { encoding: "utf8" });
  expect([stdout, status]).toEqual(["", 0]);
});

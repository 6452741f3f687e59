import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { build, CHAT } from "./next.ts";

test.each([false, true])("a static build has the loaded data in its HTML (cacheComponents: %s)", (cacheComponents) => {
  // Inside the chat, whose packages it uses.
  const folder = mkdtempSync(join(CHAT, "static-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  cpSync(new URL("static", import.meta.url), folder, { recursive: true });
  const config = { cacheComponents, turbopack: { root: CHAT } };
  writeFileSync(join(folder, "next.config.mjs"), `export default ${JSON.stringify(config)};`);
  build(folder);
  expect(readFileSync(join(folder, ".next/server/app/index.html"), "utf8")).toContain("<p>From the build: 1,2</p>");
});

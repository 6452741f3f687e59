// The public suite of json-patch/json-patch-tests (Apache-2.0, by that project's authors) is not part of this
// repository. JSON_PATCH_TESTS names a folder that has its tests.json and spec_tests.json under the names below.
import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import jsonPatch from "fast-json-patch";
import { tracked } from "lazy-signals";
import { expect, test } from "vitest";

const folder = process.env.JSON_PATCH_TESTS ?? resolve(import.meta.dirname, "../../../shared/data");

test.for(["json-patch-tests.json", "json-patch-spec-tests.json"])("each pair in %s goes round", (file, { skip }) => {
  const path = resolve(folder, file);
  skip(!existsSync(path), `${file} was not found. Set JSON_PATCH_TESTS to its folder.`);
  const pairs = JSON.parse(readFileSync(path, "utf8")).filter((entry) => "expected" in entry && !entry.disabled);
  expect(pairs.length).toBeGreaterThan(10);
  for (const { doc, expected, comment } of pairs) {
    // A document may be an array or a scalar, which a record's root may not.
    const record = tracked({ doc });
    record.data.doc = expected;
    const patched = jsonPatch.applyPatch(structuredClone(record.original), record.toJsonPatch(), true).newDocument;
    expect([patched, record.snapshot], comment).toEqual([{ doc: expected }, { doc: expected }]);
  }
});

import { expect, test } from "vitest";
import { bundle } from "../../scripts/size.js";

test("`lazy` with `LazyTimer` stays under 9,800 bytes", () => {
  expect(bundle({ "lazy-signals": "lazy, LazyTimer" }).bytes).toBeLessThan(9800);
});

test.each([
  [
    "lazy-signals",
    "lazy",
    "src/lazy/node.js",
    /objects|family|tracked|bridges|store|load|mutation|paged|timer|ticker|events|relay/,
  ],
  ["lazy-signals", "lazyAsync, family", "src/load/machine.js", /tracked\/|store|mutation|paged|events|entity|batched/],
  ["lazy-signals", "tracked", "src/tracked/record.js", /form|load|refreshable|time\/|events|status\/status|watcher/],
  [
    "lazy-signals/storage",
    "dehydrate, hydrate, persist",
    "src/store/storage/text.js",
    /tracked\/(?!paths|rows\/|syncing\/saved|editing\/(contents|live|equality))|mutation\/(?!durable)|paged|entity|load\/machine/,
  ],
])("from %s, `%s` pulls in nothing of the other parts", (from, names, own, others) => {
  const files = bundle({ [from]: names }).files.map(({ file }) => file);
  expect(files).toContain(own);
  expect(files.filter((file) => others.test(file))).toEqual([]);
});

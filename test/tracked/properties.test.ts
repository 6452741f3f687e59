// Random edits go to a record and to a plain twin, while saves settle late and the server changes things.
import { isDeepStrictEqual } from "node:util";
import jsonPatch from "fast-json-patch";
import { effect, listen, tracked } from "lazy-signals";
import { expect, test } from "vitest";
import { manualCalls, settle } from "../support/observe";
import { createRandom, forEachSeed } from "../support/random";

const KEYS = ["a", "b", "c/~", "id"];
const isContainer = (value) => typeof value === "object" && value !== null;
const at = (root, path) => path.reduce((part, key) => (isContainer(part) ? part[key] : undefined), root);
const clone = (value) => JSON.parse(JSON.stringify(value));

function randomValue(random, depth = 2) {
  const parts = () => Array.from({ length: random.below(4) }, () => randomValue(random, depth - 1));
  const kind = depth ? random.below(4) : 0;
  if (kind < 2) return random.pick([0, 1, 2, "x", null, true]);
  return kind === 2 ? parts() : Object.fromEntries(parts().map((part) => [random.pick(KEYS), part]));
}

const pathsIn = (value, path = []) => [
  path,
  ...(isContainer(value) ? Object.keys(value).flatMap((key) => pathsIn(value[key], [...path, key])) : []),
];

/** An edit, as a function that makes it on any root equal to `shape`. */
function randomEdit(random, shape) {
  const path = random.pick(pathsIn(shape).filter((each) => isContainer(at(shape, each))));
  const value = randomValue(random);
  const key = random.pick(KEYS);
  const index = random.below(at(shape, path).length + 1 || 1);
  const byText = (a, b) => String(a?.id).localeCompare(String(b?.id));
  const edit = random.pick(
    Array.isArray(at(shape, path))
      ? [
          (array) => array.push(clone(value)),
          (array) => array.unshift(clone(value)),
          (array) => array.pop(),
          (array) => array.shift(),
          (array) => array.reverse(),
          (array) => array.sort(byText),
          (array) => array.splice(index, 1, clone(value)),
          (array) => array.push(...array.splice(0, index)),
          (array) => Reflect.set(array, index, clone(value)),
          (array) => Reflect.set(array, "length", index),
        ]
      : [
          (object) => Reflect.set(object, key, clone(value)),
          (object) => Reflect.set(object, key, clone(value)),
          (object) => Reflect.deleteProperty(object, key),
          (object) => "a" in object && "b" in object && Object.assign(object, { a: object.b, b: object.a }),
          (object) => Array.isArray(object[key]) && Reflect.set(object, key, object[key].slice(1)),
        ],
  );
  return (root) => edit(at(root, path));
}

async function simulate(seed) {
  const random = createRandom(seed);
  let twin = { a: randomValue(random), b: [{ id: 1 }, { id: 2, a: {} }], "c/~": { a: 1 } };
  const record = tracked(twin);
  const { calls, call } = manualCalls();
  const seen = {};
  if (seed % 2) {
    effect(() => void Object.assign(seen, { data: clone(record.data) }));
    effect(() => void Object.assign(seen, { isDirty: record.isDirty }));
    listen(record, ({ type }) => /dirty|clean/.test(type) && Object.assign(seen, { flip: type }));
  }
  const somePaths = () => [random.pick(pathsIn(twin).slice(1)) ?? ["a"]];

  function edit() {
    const apply = randomEdit(random, twin);
    apply(twin);
    apply(record.data);
  }
  function revert() {
    const paths = random.oneIn(2) ? somePaths() : undefined;
    const path = paths?.[0] ?? [];
    // A path through a row goes back to what that row had, wherever it was. rows.test.ts has those.
    const isThroughRow = path.some((_, depth) => {
      const list = at(twin, path.slice(0, depth));
      return Array.isArray(list) && isContainer(list[path[depth]]);
    });
    record.revert(paths);
    if (!isThroughRow) expect(at(record.snapshot, path)).toEqual(at(record.original, path));
    twin = clone(record.snapshot);
  }
  function save() {
    record.save(call, { only: random.oneIn(3) ? somePaths() : undefined }).catch(() => {});
  }
  async function finishSave() {
    const request = calls.shift();
    const before = record.original;
    const succeeds = !random.oneIn(3);
    request?.[succeeds ? "resolve" : "reject"]();
    await settle();
    if (!request || !succeeds) expect(record.original).toBe(before);
    else for (const { path, to } of request.changes) expect(at(record.original, path)).toEqual(to);
  }
  function rebase() {
    const theirs = clone(record.original);
    randomEdit(random, theirs)(theirs);
    const edits = record.changes;
    record.rebase(theirs);
    for (const { path, to } of edits) expect(at(record.snapshot, path)).toEqual(to);
    expect(record.original).toEqual(theirs);
    if (!edits.length && !record.isSaving) expect(record.snapshot).toEqual(theirs);
    twin = clone(record.snapshot);
  }

  const markClean = () => record.markClean(random.oneIn(2) ? somePaths() : undefined);
  for (let step = 0; step < 40; step++) {
    await random.pick([edit, edit, edit, edit, edit, revert, save, finishSave, finishSave, rebase, markClean])();
    // Asking refreshes what the record remembers, so it must also be right when nobody has asked for a while.
    if (random.oneIn(2)) continue;
    const isDirty = !isDeepStrictEqual(twin, clone(record.original));
    const [path] = somePaths();
    expect(record.isFieldDirty(path)).toBe(!isDeepStrictEqual(at(twin, path), at(record.original, path)));
    expect([record.isDirty, record.snapshot]).toEqual([isDirty, twin]);
    expect(jsonPatch.applyPatch(clone(record.original), clone(record.toJsonPatch()), true).newDocument).toEqual(twin);
    if (seed % 2)
      expect({ flip: "clean", ...seen }).toEqual({ data: twin, isDirty, flip: isDirty ? "dirty" : "clean" });
  }
}

test("isDirty is a deep comparison, the patch leads to the snapshot, and no edit is lost", async () => {
  await forEachSeed(process.env.TRACKED_SEEDS ?? 300, simulate);
});

import { closeStore, family, lazyAsync, tracked } from "lazy-signals";
import { persist } from "lazy-signals/storage";
import { expect, onTestFinished, test, vi } from "vitest";
import { captureReports, settle } from "../support/observe.ts";

const ISSUE = { title: "a", file: null, steps: [{ id: 1, text: "x" }] };

function openPage(storage, options = {}) {
  const store = { draft: tracked(ISSUE, { id: "id" }), cached: family((id) => lazyAsync(() => `${id}`.repeat(300))) };
  return { ...store, ...persist(store, { key: "ann", storage, ...options }), close: () => closeStore(store) };
}

async function reload(page, storage, options) {
  await page.flush();
  page.close();
  return openPage(storage, options);
}

test("a conflict outlasts typing and a reload, and resolving it touches nothing else", async () => {
  const storage = new Map();
  const first = openPage(storage);
  first.draft.data.title = "mine";
  first.draft.data.steps.pop();
  first.draft.data.steps.push({ id: 2, text: "new" });
  first.draft.rebase({ ...ISSUE, title: "theirs", steps: [{ id: 1, text: "edited" }] });
  first.draft.data.title += "!";
  const { draft } = await reload(first, storage);
  expect(draft.conflicts).toMatchObject([
    { path: ["title"], mine: "mine!", theirs: "theirs" },
    { path: ["steps"], row: { id: 1, text: "edited" } },
  ]);
  draft.resolve(draft.conflicts[1], "theirs");
  expect([draft.data.title, draft.data.steps.map(({ text }) => text), draft.conflicts.length]).toEqual([
    "mine!",
    ["edited", "new"],
    1,
  ]);
});

test("two closed tabs' drafts merge, and a save does not end a conflict between them", async () => {
  const storage = new Map();
  const tabs = [openPage(storage), openPage(storage)];
  for (const [index, { draft }] of tabs.entries()) draft.data.title = `tab ${index}`;
  tabs[0].draft.data.steps.pop();
  tabs[1].draft.data.steps[0].text = "edited";
  for (const tab of tabs) tab.close();
  const { draft } = openPage(storage);
  await draft.save(() => {});
  expect([draft.conflicts.flatMap(({ mine, theirs }) => [mine, theirs]).sort(), draft.snapshot.steps]).toEqual([
    ["tab 0", "tab 1"],
    [{ id: 1, text: "edited" }],
  ]);
});

test("cached loads make room for a draft in a full storage", async () => {
  const storage = new Map();
  const size = () => [...storage.values()].join("").length;
  storage.set = (key, text) => {
    if (size() + text.length > 3000) throw new DOMException("full", "QuotaExceededError");
    Map.prototype.set.call(storage, key, text);
  };
  captureReports();
  const first = openPage(storage);
  for (let id = 0; id < 9; id++) await first.cached(id).get();
  await first.flush();
  first.draft.data.title = "long ".repeat(300);
  await first.flush();
  expect([first.isStored.value, (await reload(first, storage)).draft.data.title.length]).toEqual([true, 1500]);
});

test("a File is left out and named, the rest is stored, and omit can name it", async () => {
  const reports = captureReports();
  const storage = new Map();
  const first = openPage(storage);
  Object.assign(first.draft.data, { title: "typed", file: new File(["x"], "me.png") });
  await first.flush();
  expect([first.isStored.value, first.error.value.message, reports.length]).toEqual([
    false,
    expect.stringContaining('"draft.file"'),
    1,
  ]);
  const second = await reload(first, storage, { omit: ["draft.file"] });
  expect(second.draft.patch).toEqual({ title: "typed" });
  second.draft.data.file = new File(["x"], "me.png");
  await second.flush();
  expect([second.isStored.value, reports.length]).toEqual([true, 1]);
});

test("a row whose save lost its answer shows once after a reload", async () => {
  const storage = new Map();
  const first = openPage(storage);
  first.draft.data.steps.push({ text: "new" });
  first.draft.save(() => new Promise(() => {}));
  const { draft } = await reload(first, storage);
  const saved = { ...ISSUE, steps: [...ISSUE.steps, { id: 2, text: "new" }] };
  draft.rebase(saved);
  expect([draft.snapshot, draft.isDirty]).toEqual([saved, false]);
});

test.each([true, false])(
  "a saved draft does not come back after a write has hung (in order: %s)",
  async (isInOrder) => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    captureReports();
    const entries = new Map();
    const delays = [0, 8000];
    let last;
    function later(action, delay = 0) {
      const pause = () => new Promise((resolve) => setTimeout(resolve, delay));
      last = Promise.resolve(isInOrder && last)
        .then(pause)
        .then(action);
      return last;
    }
    const storage = {
      keys: async () => entries.keys(),
      get: async (key) => entries.get(key),
      set: (key, text) => later(() => entries.set(key, text), delays.shift()),
      delete: (key) => later(() => entries.delete(key)),
    };
    const { draft } = openPage(storage);
    for (const title of ["a1", "a2"]) {
      draft.data.title = title;
      await vi.advanceTimersByTimeAsync(10);
    }
    await vi.advanceTimersByTimeAsync(6000);
    await draft.save(() => {});
    await vi.advanceTimersByTimeAsync(10_000);
    expect(entries.size).toBe(0);
  },
);

test("React Native's AsyncStorage works", async () => {
  const entries = new Map();
  const storage = {
    getAllKeys: async () => [...entries.keys()],
    getItem: async (key) => entries.get(key) ?? null,
    setItem: async (key, text) => void entries.set(key, text),
    removeItem: async (key) => void entries.delete(key),
  };
  const first = openPage(storage);
  first.draft.data.title = "typed";
  const second = await reload(first, storage);
  await settle();
  await second.ready;
  expect(second.draft.data.title).toBe("typed");
});

// Several tabs over one storage. They type, save, discard, call, reload, and die at any write.
import { defineStore, lazyAsync, ManualClock, mutation, tracked } from "lazy-signals";
import { persist } from "lazy-signals/storage";
import { afterEach, expect, test, vi } from "vitest";
import { captureReports, settle } from "../support/observe.ts";
import { createRandom, forEachSeed } from "../support/random.ts";

const FIELDS = ["title", "body"];

afterEach(() => void vi.restoreAllMocks());

/** Node has no Web Locks. test/store/tabs.test.ts uses those of real browsers. */
function locksFor(tab, holders) {
  return {
    async request(name, { ifAvailable, signal }, whileHeld) {
      await undefined;
      if (tab.isDead) return new Promise(() => {});
      const isTaken = () => holders.has(name) && !holders.get(name).isDead;
      if (isTaken() && ifAvailable) return whileHeld(null);
      if (isTaken() && signal) return signal.aborted ? Promise.reject(signal.reason) : new Promise(() => {});
      // A tab asks again for a name that it is just letting go of.
      if (isTaken()) await settle();
      holders.set(name, tab);
      await whileHeld({});
      if (holders.get(name) === tab) holders.delete(name);
    },
  };
}

function createWorld(random, hasLocks) {
  const world = { isCalm: false, steps: [], saved: new Set(), posted: new Set(), clock: new ManualClock(0) };
  const [entries, holders] = [new Map(), new Map()];
  let doc = { title: "", body: "" };
  const isUnlucky = (odds) => !world.isCalm && random.oneIn(odds);
  /** It happens when the model gets to it, unless its tab has died. */
  const later = (tab, action) =>
    new Promise((resolve) => world.steps.push(() => tab.isDead || resolve((async () => action())())));
  const failAtTimes = (odds, error) => {
    if (isUnlucky(odds)) throw error;
  };

  const createStore = defineStore(
    (tab) => {
      const loaded = lazyAsync(() => later(tab, () => doc));
      const draft = tracked({ title: "", body: "" });
      draft.follow(loaded);
      const send = (id) =>
        later(tab, () => {
          failAtTimes(5, new TypeError("Failed to fetch"));
          failAtTimes(8, Object.assign(new Error("refused"), { status: 422 }));
          world.posted.add(id);
          failAtTimes(8, new TypeError("The answer was lost"));
        });
      return { loaded, draft, post: mutation(send, { durable: true }) };
    },
    { clock: world.clock },
  );

  world.open = () => {
    const tab = { isDead: false, typed: [], ended: [], calls: [] };
    const write = (action) =>
      later(tab, () => {
        failAtTimes(8, new Error(random.pick(["QuotaExceededError", "disk error"])));
        action();
      });
    const storage = {
      keys: () => later(tab, () => [...entries.keys()]),
      get: (key) => later(tab, () => entries.get(key)),
      set: (key, text) => write(() => entries.set(key, text)),
      delete: (key) => write(() => entries.delete(key)),
    };
    vi.stubGlobal("navigator", { locks: hasLocks ? locksFor(tab, holders) : undefined });
    tab.store = createStore(tab);
    tab.persistence = persist(tab.store, { key: "user", storage });
    tab.save = () =>
      tab.store.draft.save(({ patch }) =>
        later(tab, () => {
          failAtTimes(4, new Error("offline"));
          doc = { ...doc, ...patch };
          for (const text of Object.values(patch)) world.saved.add(text);
          failAtTimes(6, new Error("The answer was lost"));
        }),
      );
    return tab;
  };
  world.step = async () => {
    // Two things often happen in the same millisecond.
    if (random.oneIn(10)) vi.setSystemTime(Date.now() + 1);
    world.steps.splice(random.below(world.steps.length || 1), 1)[0]?.();
    await settle();
    await settle();
  };
  return world;
}

const textsIn = ({ snapshot, conflicts }) => [...Object.values(snapshot), ...conflicts.map(({ theirs }) => theirs)];

async function simulate(seed, hasLocks) {
  const random = createRandom(seed);
  const world = createWorld(random, hasLocks);
  const tabs = [world.open(), world.open()];
  const everyTab = [...tabs];
  /** What a tab has called stored, what its user has typed over or discarded, and what of that is stored too. */
  const [promised, givenUp, gone, calls] = [new Set(), new Set(), new Set(), new Set()];
  let count = 0;

  const ACTIONS = {
    type(tab) {
      const field = random.pick(FIELDS);
      givenUp.add(tab.store.draft.data[field]);
      tab.store.draft.data[field] = `text ${++count}`;
      tab.typed.push(`text ${count}`);
    },
    save: (tab) => void tab.save().catch(() => {}),
    discard(tab) {
      for (const text of textsIn(tab.store.draft)) givenUp.add(text);
      if (!tab.store.draft.isSaving) tab.ended.push(...Object.values(tab.store.draft.patch));
      tab.store.draft.revert();
    },
    call(tab) {
      tab.calls.push(++count);
      tab.store.post(count);
    },
    refresh: (tab) => tab.store.loaded.invalidate(),
    flush: (tab) => void tab.persistence.flush(),
    wait: () => world.clock.advance(60_000),
    reload(tab) {
      tab.isDead = true;
      everyTab.push(world.open());
      tabs[tabs.indexOf(tab)] = everyTab.at(-1);
    },
  };
  for (let turn = 0; turn < 60; turn++) {
    ACTIONS[random.oneIn(4) ? "type" : random.pick(Object.keys(ACTIONS))](random.pick(tabs));
    for (let steps = random.below(7); steps >= 0; steps--) await world.step();
    for (const tab of tabs.filter(({ persistence }) => persistence.isStored.value)) {
      for (const text of tab.typed.splice(0)) promised.add(text);
      for (const text of tab.ended.splice(0)) gone.add(text);
      for (const id of tab.calls.splice(0)) calls.add(id);
    }
  }

  for (const tab of tabs) tab.isDead = true;
  world.isCalm = true;
  const last = world.open();
  do await world.step();
  while (world.steps.length);
  const kept = [...world.saved, ...givenUp, ...textsIn(last.store.draft)];
  const delivered = [...world.posted, ...last.store.post.failed.map(({ args }) => args[0])];
  expect({
    lostTexts: [...promised].filter((text) => !kept.includes(text)),
    lostCalls: [...calls].filter((id) => !delivered.includes(id)),
    // Without locks a tab takes a copy of an open tab's draft, so a text may rightly live on there.
    cameBack: textsIn(last.store.draft).filter((text) => hasLocks && gone.has(text) && !world.saved.has(text)),
    isPending: last.store.post.isPending,
  }).toEqual({ lostTexts: [], lostCalls: [], cameBack: [], isPending: false });
  for (const tab of [...everyTab, last]) tab.persistence.stop();
  return promised.size + calls.size;
}

test.each([true, false])("no typed text and no durable call is lost (locks: %s)", async (hasLocks) => {
  const reports = captureReports();
  // A page does not wait here for the locks of the one before it, which are free as soon as that has died.
  vi.spyOn(AbortSignal, "timeout").mockImplementation(() => AbortSignal.abort());
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date"] });
  let checked = 0;
  const seeds = process.env.MODEL_SEEDS ?? 60;
  await forEachSeed(seeds, async (seed) => {
    checked += await simulate(seed, hasLocks);
  });
  vi.useRealTimers();
  expect(checked).toBeGreaterThan(seeds * 3);
  expect(reports.filter(({ message }) => !/Quota|disk error/.test(message))).toEqual([]);
});

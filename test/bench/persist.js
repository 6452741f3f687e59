// What `persist` costs as the cache grows. A subject is a size.
import { setTimeout as sleep } from "node:timers/promises";
import { family, lazyAsync, paged, signal, tracked } from "lazy-signals";
import { persist } from "lazy-signals/storage";
import { bytesKeptBy, expectCount, range, timeJobs } from "./measure.js";

const forgetful = (set) => ({ keys: () => [], get() {}, delete() {}, set });

export const PERSIST_WORK = {
  /** The whole heap of a family with `max: 100`, after so many members have passed through it. */
  "bytes with persist, by members loaded": (size) =>
    bytesKeptBy(1, async () => {
      const store = { item: family((id) => lazyAsync(() => range(2000, (at) => id + at)), { max: 100 }) };
      const { flush } = persist(store, { key: "bench", storage: forgetful(() => {}) });
      for (let id = 0; id < size; id++) await flush(await store.item(id).get());
      return store;
    }),

  async "bytes written for each page scrolled"(size) {
    let written = 0;
    const feed = paged((_, page) => range(20, (row) => `row ${page}.${row}`), {
      first: 1000,
      next: (_, page) => page + 1,
    });
    const count = (_, text) => {
      written += text.length;
    };
    const { flush } = persist({ feed }, { key: "bench", storage: forgetful(count) });
    for (let pages = 0; pages < size; pages++) await sleep(0, await feed.loadMore());
    await flush();
    return [written / size];
  },

  /** The subject is how many milliseconds the other entry's write takes. */
  "changes beside a slow entry": (delay) =>
    timeJobs(async () => {
      const store = { slow: signal(0), quick: signal(0) };
      let onWritten;
      const set = (name) => (name.endsWith("slow") ? sleep(Number(delay)) : Promise.resolve().then(onWritten));
      await persist(store, { key: "bench", storage: forgetful(set) }).ready;
      return async () => {
        store.slow.value++;
        for (let changes = 0; changes < 1000; changes++) {
          await new Promise((resolve) => {
            onWritten = resolve;
            store.quick.value++;
          });
        }
      };
    }, 1000),

  /** The storage answers one read each millisecond. */
  async "a draft's restore, by cached entries"(size) {
    const createStore = () => ({ item: family((id) => lazyAsync(() => id)), draft: tracked({ text: "" }) });
    const [entries, first] = [new Map(), createStore()];
    const { flush } = persist(first, { key: "bench", storage: entries });
    range(Number(size), (id) => first.item(id).set(id));
    first.draft.data.text = "typed";
    await flush();
    return timeJobs(() => {
      let queue;
      let isOver = false;
      const get = (name) => {
        queue = Promise.resolve(queue).then(() => (isOver ? undefined : sleep(1, entries.get(name))));
        return queue;
      };
      return async () => {
        const store = createStore();
        const { stop } = persist(store, {
          key: "bench",
          storage: { ...forgetful(() => {}), keys: () => sleep(20, entries.keys()), get },
        });
        while (!store.draft.isDirty) await sleep(1);
        expectCount("characters in the draft", store.draft.data.text.length, 5);
        isOver = true;
        stop();
      };
    }, 1);
  },
};

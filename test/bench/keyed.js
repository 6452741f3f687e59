// A cache of 10,000 loaded keys.
import { time, timeJobs } from "./measure.js";

const KEYS = 10_000;
const ids = Array.from({ length: KEYS }, (_, id) => id);

const CACHES = {
  async lazy() {
    const { family, lazyAsync, invalidateTags } = await import("lazy-signals");
    const user = family((id) => lazyAsync(() => ({ id }), { tags: [`user:${id}`] }));
    await Promise.all(ids.map((id) => user(id).get()));
    return {
      read: (id) => user(id).value,
      invalidate: (id) => invalidateTags(`user:${id}`),
      load: (id) => user(id).get(),
    };
  },
  async "query-core"() {
    const { QueryClient } = await import("@tanstack/query-core");
    const client = new QueryClient();
    for (const id of ids) client.setQueryData(["user", id], { id });
    return {
      read: (id) => client.getQueryData(["user", id]),
      load: (id) => client.fetchQuery({ queryKey: ["user", id], queryFn: () => ({ id }), staleTime: Infinity }),
      invalidate: (id) => client.invalidateQueries({ queryKey: ["user", id] }),
    };
  },
  async jotai() {
    const { atom, createStore } = await import("jotai/vanilla");
    const { atomFamily } = await import("jotai-family");
    const store = createStore();
    const user = atomFamily((id) => atom(() => ({ id })));
    return { read: (id) => store.get(user(id)) };
  },
  async "lru-cache"() {
    const { LRUCache } = await import("lru-cache");
    const cache = new LRUCache({ max: KEYS });
    for (const id of ids) cache.set(id, { id });
    return { read: (id) => cache.get(id) };
  },
};

async function timeOverKeys(name, operation) {
  const run = (await CACHES[name]())[operation];
  let id = 0;
  return time((count) => {
    let last;
    // The stride is prime, so every key is visited, and never in order.
    for (let index = 0; index < count; index++) {
      id = (id + 7919) % KEYS;
      last = run(id);
    }
    return last;
  });
}

async function timeReload(name) {
  const { invalidate, load } = await CACHES[name]();
  const reloads = name === "lazy" ? 2000 : 20;
  async function reload() {
    for (let id = 0; id < reloads; id++) await Promise.all([invalidate(id), load(id)]);
  }
  return timeJobs(() => reload, reloads);
}

export const KEYED_WORK = {
  "invalidate one key, then read it": timeReload,
  "keyed read": (name) => timeOverKeys(name, "read"),
  "invalidate one key": (name) => timeOverKeys(name, "invalidate"),
};

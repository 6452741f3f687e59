// A server's requests, and what a loaded member costs. A subject is a size, or a library.
import { setImmediate as nextTurn } from "node:timers/promises";
import { dehydrate as dehydrateClient, QueryClient } from "@tanstack/query-core";
import { closeStore, defineStore, family, invalidateTags, lazyAsync, mutation } from "lazy-signals";
import { dehydrate } from "lazy-signals/storage";
import { bytesKeptBy, expectCount, range, timeJobs } from "./measure.js";

const MEMBERS = 10_000;

/** Gives a function that loads one key into a new cache. */
function createCache(library, isTagged) {
  if (library === "lazy") {
    const user = family((id) => lazyAsync(() => ({ id }), isTagged ? { tags: [`user:${id}`] } : undefined));
    return (id) => user(id).get();
  }
  const client = new QueryClient({ defaultOptions: { queries: { gcTime: Infinity } } });
  return (id) => client.fetchQuery({ queryKey: ["user", id], queryFn: () => ({ id }) });
}

const bytesOfMember = (isTagged) => (library) =>
  bytesKeptBy(MEMBERS, async () => {
    const load = createCache(library, isTagged);
    await Promise.all(range(MEMBERS, load));
    return load;
  });

let loads = 0;
const createStore = defineStore(() => ({
  item: family((id) => lazyAsync(async () => ({ id, load: ++loads }), { tags: ["items"] })),
  save: mutation(async () => {}, { invalidates: () => "items" }),
}));

const REQUESTS = {
  async lazy() {
    const store = createStore();
    await Promise.all(range(20, (id) => store.item(id).get()));
    dehydrate(store);
    closeStore(store);
  },
  async "query-core"() {
    const client = new QueryClient();
    await Promise.all(
      range(20, (id) => client.prefetchQuery({ queryKey: ["item", id], queryFn: async () => ({ id, load: ++loads }) })),
    );
    JSON.stringify(dehydrateClient(client));
    client.clear();
  },
};

/** Each request has a turn of the event loop, as on a server. */
const repeated = (count, job) => async () => {
  for (let done = 0; done < count; done++) await nextTurn().then(job);
};

export const STORE_WORK = {
  "bytes for a loaded member with a tag": bytesOfMember(true),
  "bytes for a loaded member with no tag": bytesOfMember(false),
  "first load": (library) => timeJobs(() => () => Promise.all(range(MEMBERS, createCache(library, true))), MEMBERS),
  "a request of 20 loads": (library) => timeJobs(() => repeated(3000, REQUESTS[library]), 3000),
  // A round begins with a full collection, after which V8 optimises much of the code anew.
  "a request of 20 loads, in short rounds": (library) => timeJobs(() => repeated(300, REQUESTS[library]), 300),

  /** The open stores have readers, and the same tags. */
  async "a request with a write, beside open stores"(size) {
    const items = range(Number(size), () => createStore().item(0));
    for (const item of items) item.subscribe(() => {});
    await Promise.all(items.map((item) => item.get()));
    async function request() {
      const [store, before] = [createStore(), loads];
      await Promise.all(range(6, (id) => store.item(id).get()));
      await store.save();
      await store.item(0).get();
      closeStore(store);
      expectCount("loads in a request", loads - before, 7);
    }
    return timeJobs(() => repeated(300, request), 300);
  },

  "unrelated tags during a load": (size) =>
    timeJobs(
      () => async () => {
        let runs = 0;
        const answer = lazyAsync(async () => ++runs, { tags: [() => "own"] }).get();
        range(Number(size), (id) => invalidateTags(`other:${id}`));
        expectCount("runs of the loader", await answer, 1);
      },
      Number(size),
    ),
};

// Whole jobs at two sizes, timed for each item. Ten times the items should cost about the same for each.
import * as query from "@tanstack/query-core";
import {
  effect,
  family,
  invalidateTags,
  lazy,
  lazyAsync,
  listen,
  mutation,
  paged,
  signal,
  tracked,
} from "lazy-signals";
import { dehydrate, hydrate, persist } from "lazy-signals/storage";
import { range, time, timeJobs } from "./measure.js";

const rowsOf = (size) => range(size, (id) => ({ id, text: `row ${id}` }));
const createStore = () => ({
  user: family((id) => lazyAsync(() => ({ id }), { tags: [`user:${id}`] }), { max: Infinity }),
});

const withDate = (id) => ({ id, createdAt: new Date(id) });

function filledStore(size, rowOf = (id) => ({ id })) {
  const store = createStore();
  range(size, (id) => store.user(id).set(rowOf(id)));
  return store;
}

function filledClient(size, rowOf = (id) => ({ id })) {
  const client = new query.QueryClient({ defaultOptions: { queries: { gcTime: Infinity } } });
  range(size, (id) => client.setQueryData(["user", id], rowOf(id)));
  return client;
}

/** Each takes a size, and returns the job that is timed. */
const JOBS = {
  "invalidate watched members that feed one total"(size) {
    const row = family((id) => lazy(() => id), { max: Infinity });
    const total = lazy(() => range(size, (id) => row(id).value).length);
    range(size, (id) => effect(() => void (row(id).value / total.value)));
    return () => row.invalidate();
  },
  "tell the listeners below one total"(size) {
    const inputs = range(size, signal);
    const total = lazy(() => inputs.map(({ value }) => value).length);
    for (const share of range(size, () => lazy(() => total.value))) {
      share.value;
      listen(share, () => {});
    }
    return () => inputs.at(-1).value++;
  },
  "await many lazies in one loader"(size) {
    const { user } = createStore();
    return () => lazyAsync(() => Promise.all(range(size, (id) => user(id).get()))).get();
  },
  "track many signals after an await"(size) {
    const inputs = range(size, signal);
    return () => lazyAsync(async ({ track }) => (await inputs).map((input) => track(() => input.value))).get();
  },
  "make members under a watched find"(size) {
    const row = family((id) => lazy(() => id));
    range(size, (id) => effect(() => void row.find(id)?.cached));
    return () => range(size, (id) => row(id).set(id));
  },
  "load a list with a tag for each row"(size) {
    const list = lazyAsync(() => rowsOf(size), { tags: [(rows) => rows.map(({ id }) => `row:${id}`)] });
    return () => list.get().then(() => invalidateTags("row:0") ?? list.get());
  },
  "preview on every member"(size) {
    const { user } = filledStore(size);
    return mutation(() => {}, { preview: (show) => show(user, (old) => ({ ...old, isLiked: true })) });
  },
  "merge rows by id"(size) {
    const record = tracked({ rows: rowsOf(size) }, { id: "id" });
    record.data.rows[1].text = "mine";
    return () => record.rebase({ rows: rowsOf(size).reverse() });
  },
  dehydrate(size) {
    const store = filledStore(size);
    return () => dehydrate(store);
  },
  "dehydrate with dates"(size) {
    const store = filledStore(size, withDate);
    return () => dehydrate(store);
  },
  hydrate(size) {
    const text = dehydrate(filledStore(size));
    return () => hydrate(createStore(), text);
  },
  async "one loadMore"(size) {
    const feed = paged((_, page) => [page], { first: 0, next: (_, page) => page + 1 });
    feed.seed(range(size, () => []));
    feed.subscribe(() => {});
    await feed.get();
    await feed.loadMore();
    return feed.loadMore;
  },
};

const PEER_JOBS = {
  dehydrate(size) {
    const client = filledClient(size);
    return () => JSON.stringify(query.dehydrate(client));
  },
  "dehydrate with dates"(size) {
    const client = filledClient(size, withDate);
    return () => JSON.stringify(query.dehydrate(client));
  },
  hydrate(size) {
    const text = JSON.stringify(query.dehydrate(filledClient(size)));
    return () => query.hydrate(filledClient(0), JSON.parse(text));
  },
  async "one loadMore"(size) {
    const observer = new query.InfiniteQueryObserver(filledClient(0), {
      ...{ queryKey: ["feed"], queryFn: ({ pageParam }) => [pageParam], staleTime: Infinity },
      ...{ initialPageParam: 0, getNextPageParam: (_, __, page) => page + 1 },
      initialData: { pages: range(size, (page) => [page]), pageParams: range(size, Number) },
    });
    observer.subscribe(() => {});
    await observer.fetchNextPage();
    return () => observer.fetchNextPage();
  },
};

/** A subject is a size, or "query-core" and a size. */
function timeJob(name, subject) {
  const size = Number(/\d+/.exec(subject));
  return timeJobs(() => (subject.startsWith("query-core") ? PEER_JOBS : JOBS)[name](size), size);
}

export const JOB_NAMES = Object.keys(JOBS);

export const GROWTH_WORK = {
  ...Object.fromEntries(JOB_NAMES.map((name) => [name, (subject) => timeJob(name, subject)])),

  "a push and a keystroke"(size) {
    const record = tracked({ rows: rowsOf(Number(size)) }, { id: "id" });
    const { rows } = record.data;
    effect(() => void [record.isDirty, rows[5].text]);
    return time((count) => {
      for (let index = 0; index < count; index++) {
        rows.push({ id: -1, text: "" });
        rows[5].text = `${index}`;
        rows.pop();
      }
    });
  },

  "one change with persist"(size) {
    const store = filledStore(Number(size));
    const { flush } = persist(store, { key: "bench", storage: new Map() });
    async function change() {
      for (let id = 0; id < 200; id++) await flush(store.user(id).set({ id }));
    }
    return timeJobs(() => flush().then(() => change), 200);
  },
};

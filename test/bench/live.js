// Pushes, long lists, and many pending calls. A subject is a size, or a library.
import { createQueryNormalizer } from "@normy/react-query";
import { InfiniteQueryObserver, QueryClient } from "@tanstack/query-core";
import { effect, entity, family, lazyAsync, mutation, paged } from "lazy-signals";
import { expectCount, range, time, timeJobs } from "./measure.js";

/** Three of the lists have the row "shared". */
const listOf = (key) => range(3, (place) => ({ id: key < 3 && !place ? "shared" : `${key}.${place}`, title: "" }));
const createClient = () => new QueryClient({ defaultOptions: { queries: { gcTime: Infinity } } });

/** Each gives `edit(title)`, and `read(key)`. */
const CACHES = {
  async lazy(size) {
    let requests = 0;
    const rows = entity("row");
    const list = family((key) => lazyAsync(() => ++requests && listOf(key), { tags: [rows.in((all) => all)] }));
    await Promise.all(range(size, (key) => list(key).get()));
    range(3, (key) => list(key).subscribe(() => {}));
    return {
      edit: (title) => rows.merge({ id: "shared", title }),
      read: (key) => expectCount("requests", requests, size) ?? list(key).value,
    };
  },
  setQueriesData(size) {
    const client = createClient();
    range(size, (key) => client.setQueryData(["list", key], listOf(key)));
    const withTitle = (rows, title) =>
      rows.some(({ id }) => id === "shared")
        ? rows.map((row) => (row.id === "shared" ? { ...row, title } : row))
        : undefined;
    return {
      edit: (title) => client.setQueriesData({ queryKey: ["list"] }, (rows) => withTitle(rows, title)),
      read: (key) => client.getQueryData(["list", key]),
    };
  },
  normy(size) {
    const client = createClient();
    const normalizer = createQueryNormalizer(client, { structuralSharing: false });
    normalizer.subscribe();
    range(size, (key) => client.setQueryData(["list", key], listOf(key)));
    return {
      edit: (title) => normalizer.setNormalizedData({ id: "shared", title }),
      read: (key) => client.getQueryData(["list", key]),
    };
  },
};

async function timeEdit(library, size) {
  const { edit, read } = await CACHES[library](size);
  let edits = 0;
  const rounds = await time((count) => range(count, () => edit(`${++edits}`)));
  expectCount("lists with the edit", range(3, read).filter(([row]) => row.title === `${edits}`).length, 3);
  return rounds;
}

const pageOf = (page) => range(20, (row) => ({ id: page * 20 + row }));

/** Each gives `loadMore`, with a reader of the flat rows. */
const LISTS = {
  async lazy() {
    const feed = paged((_, page) => pageOf(page), { first: 0, next: (_, page) => page + 1 });
    effect(() => void feed.items);
    await feed.get();
    return feed.loadMore;
  },
  async "query-core"() {
    const observer = new InfiniteQueryObserver(createClient(), {
      ...{ queryKey: ["feed"], queryFn: ({ pageParam }) => pageOf(pageParam), staleTime: Infinity },
      ...{ initialPageParam: 0, getNextPageParam: (_, __, page) => page + 1 },
    });
    const shown = {};
    observer.subscribe(({ data }) => data === shown.data || Object.assign(shown, { data, rows: data.pages.flat() }));
    await observer.refetch();
    return () => observer.fetchNextPage();
  },
};

export const LIVE_WORK = {
  "a pushed edit, by cache size": (size) => timeEdit("lazy", Number(size)),
  // normy takes minutes to take in 10,000 queries.
  "a pushed edit among 1,000 lists": (library) => timeEdit(library, 1000),

  "200 times loadMore": (library) =>
    timeJobs(async () => {
      const loadMore = await LISTS[library]();
      return async () => {
        for (let pages = 0; pages < 200; pages++) await loadMore();
      };
    }, 200),

  "pending calls on one target": (size) =>
    timeJobs(async () => {
      const count = lazyAsync(() => 0);
      count.subscribe(() => {});
      await count.get();
      const add = mutation(async () => {}, { preview: (show) => show(count, (old) => old + 1) });
      return () => Promise.all(range(Number(size), () => add()));
    }, Number(size)),

  "a chain of loaders": (size) =>
    timeJobs(() => {
      const link = family((index) => lazyAsync(async () => (index ? 1 + (await link(index - 1).get()) : 0)));
      return async () => {
        for (let index = 0; index < size; index++) await link(index).get();
      };
    }, Number(size)),
};

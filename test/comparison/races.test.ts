// The same scripts on this library and on @tanstack/query-core. Each outcome has to be the one in docs/comparison.md.
import { readFileSync } from "node:fs";
import * as query from "@tanstack/query-core";
import { entity, family, invalidateTags, lazyAsync, mutation, paged } from "lazy-signals";
import { dehydrate, hydrate } from "lazy-signals/storage";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { turn } from "../support/loads.ts";

afterEach(() => void vi.useRealTimers());

/** A server whose data has a version. An answer has the version of when it was asked for. */
function createServer() {
  const server = { version: "old", requests: 0, waiting: [] };
  server.ask = (page = "") => {
    const answer = `${server.version}${page}`;
    server.requests++;
    return new Promise((resolve) => server.waiting.push(() => resolve(answer)));
  };
  server.answerAll = async () => {
    for (await turn(); server.waiting.length; await turn()) server.waiting.shift()();
  };
  return server;
}

/** As in a chat, a page begins at its forward cursor, and ends before its backward one. */
async function pageBeside({ ask }, cursor, direction) {
  const day = direction === "backward" ? cursor - 1 : cursor;
  return { day, text: await ask(day) };
}

const ours = {
  value({ ask }) {
    const store = { value: family(() => lazyAsync(() => ask(), { tags: ["key"] })) };
    return {
      watch: () => onTestFinished(store.value().subscribe(() => {})),
      invalidate: () => invalidateTags("key"),
      push: () => store.value().update(() => "pushed"),
      shown: () => `${store.value().cached}, ${store.value().state}`,
      dehydrate: () => dehydrate(store),
      hydrate: (text) => hydrate(store, text),
    };
  },
  list({ ask }) {
    const list = paged((_, page) => ask(page), { first: 1, next: (_, page) => page + 1, tags: [(page) => page] });
    onTestFinished(list.subscribe(() => {}));
    return {
      loadMore: list.loadMore,
      invalidate: () => list.invalidate(),
      refreshRow: (row) => invalidateTags(row),
      edit: mutation(() => new Promise(() => {}), {
        preview: (show) => show(list, (pages) => pages.with(0, "edited")),
      }),
      shown: () => `${list.cached.join(" ")}, ${list.state}`,
    };
  },
  rows({ ask }) {
    const rows = entity("row");
    const list = lazyAsync(async () => [{ id: 1, text: await ask() }], { tags: [rows.in((all) => all)] });
    onTestFinished(list.subscribe(() => {}));
    return { change: rows.merge, shown: () => `${list.cached[0].text}, ${list.state}` };
  },
  window(server) {
    const list = paged(({ direction }, cursor) => pageBeside(server, cursor, direction), {
      first: 5,
      next: (page) => page.day + 1,
      previous: (page) => page.day,
    });
    onTestFinished(list.subscribe(() => {}));
    const shown = () => `${list.cached.map(({ text }) => text).join(" ")}, ${list.state}`;
    return { loadPrevious: list.loadPrevious, invalidate: () => list.invalidate(), shown };
  },
};

const queryKey = ["key"];
function createClient() {
  const client = new query.QueryClient({ defaultOptions: { queries: { staleTime: Infinity, gcTime: Infinity } } });
  const state = () => (client.getQueryState(queryKey).isInvalidated ? "stale" : "fresh");
  return { client, state, invalidate: () => void client.invalidateQueries({ queryKey }) };
}

const theirs = {
  value({ ask }) {
    const { client, state, invalidate } = createClient();
    return {
      watch: () =>
        onTestFinished(new query.QueryObserver(client, { queryKey, queryFn: () => ask() }).subscribe(() => {})),
      invalidate,
      push: () => client.setQueryData(queryKey, "pushed"),
      shown: () => `${client.getQueryData(queryKey)}, ${state()}`,
      dehydrate: () => query.dehydrate(client),
      hydrate: (payload) => query.hydrate(client, payload),
    };
  },
  list({ ask }) {
    const { client, state, invalidate } = createClient();
    const paging = { initialPageParam: 1, getNextPageParam: (_, __, page) => page + 1 };
    const observer = new query.InfiniteQueryObserver(client, {
      queryKey,
      queryFn: ({ pageParam }) => ask(pageParam),
      ...paging,
    });
    onTestFinished(observer.subscribe(() => {}));
    return {
      loadMore: () => observer.fetchNextPage(),
      invalidate,
      refreshRow: invalidate,
      edit: () => client.setQueryData(queryKey, (old) => ({ ...old, pages: old.pages.with(0, "edited") })),
      shown: () => `${client.getQueryData(queryKey).pages.join(" ")}, ${state()}`,
    };
  },
  rows({ ask }) {
    const { client, state } = createClient();
    const queryFn = async () => [{ id: 1, text: await ask() }];
    onTestFinished(new query.QueryObserver(client, { queryKey, queryFn }).subscribe(() => {}));
    return {
      change: (row) =>
        client.setQueriesData({ queryKey }, (old) => old?.map((each) => (each.id === row.id ? row : each))),
      shown: () => `${client.getQueryData(queryKey)[0].text}, ${state()}`,
    };
  },
  window(server) {
    const { client, state, invalidate } = createClient();
    const observer = new query.InfiniteQueryObserver(client, {
      queryKey,
      queryFn: ({ pageParam, direction }) => pageBeside(server, pageParam, direction),
      ...{ initialPageParam: 5, getNextPageParam: (page) => page.day + 1, getPreviousPageParam: (page) => page.day },
    });
    onTestFinished(observer.subscribe(() => {}));
    const shown = () =>
      `${client
        .getQueryData(queryKey)
        .pages.map(({ text }) => text)
        .join(" ")}, ${state()}`;
    return { loadPrevious: () => observer.fetchPreviousPage(), invalidate, shown };
  },
};

async function loaded(create, server) {
  const subject = create(server);
  subject.watch?.();
  await server.answerAll();
  return subject;
}

const SCRIPTS = {
  async "Invalidate during the first load."(library, server) {
    const value = library.value(server);
    value.watch();
    await turn();
    server.version = "new";
    value.invalidate();
    await server.answerAll();
    return value.shown();
  },
  async "Ask for the next page during an invalidation's refetch."(library, server) {
    const list = await loaded(library.list, server);
    server.version = "new";
    list.invalidate();
    await turn();
    list.loadMore();
    await server.answerAll();
    return list.shown();
  },
  async "Edit the first page while the next one loads."(library, server) {
    const list = await loaded(library.list, server);
    list.loadMore();
    await turn();
    list.edit();
    await server.answerAll();
    return list.shown();
  },
  async "Refresh one changed row among 20 pages."(library, server) {
    const list = await loaded(library.list, server);
    for (let page = 1; page < 20; page++) await Promise.all([list.loadMore(), server.answerAll()]);
    server.requests = 0;
    list.refreshRow("old7");
    await server.answerAll();
    return `requests: ${server.requests}`;
  },
  async "Get a push during a reload."(library, server) {
    const value = await loaded(library.value, server);
    value.invalidate();
    await turn();
    value.push();
    await server.answerAll();
    return value.shown();
  },
  async "Change a row while its list first loads."(library, server) {
    const rows = library.rows(server);
    await turn();
    rows.change({ id: 1, text: "pushed" });
    await server.answerAll();
    return rows.shown();
  },
  async "Open at page 5, page backwards, and reload."(library, server) {
    const window = await loaded(library.window, server);
    await Promise.all([window.loadPrevious(), server.answerAll()]);
    server.version = "new";
    window.invalidate();
    await server.answerAll();
    return window.shown();
  },
  async "Hydrate from a server whose clock is 60 s ahead."(library, server) {
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 60_000 });
    const payload = (await loaded(library.value, server)).dehydrate();
    vi.useRealTimers();
    server.version = "new";
    const value = await loaded(library.value, server);
    value.hydrate(payload);
    await server.answerAll();
    return value.shown();
  },
  async "Invalidate a key that is not cached yet, then hydrate an earlier payload."(library, server) {
    const payload = (await loaded(library.value, server)).dehydrate();
    const value = library.value(server);
    value.invalidate();
    value.hydrate(payload);
    return value.shown();
  },
};

const page = readFileSync("docs/comparison.md", "utf8");

test.each(Object.entries(SCRIPTS))("%s", async (name, script) => {
  const [here, there] = [await script(ours, createServer()), await script(theirs, createServer())];
  expect(page).toContain(`| ${name} | \`${here}\` | \`${there}\` |`);
});

test("the page names the peer's version", () => {
  expect(page).toContain(JSON.parse(readFileSync("node_modules/@tanstack/query-core/package.json", "utf8")).version);
});

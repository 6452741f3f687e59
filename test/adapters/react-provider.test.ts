// @vitest-environment happy-dom
import { defineStore, family, lazyAsync, paged, signal } from "lazy-signals";
import { storeContext, useResult, useSuspenseValue, useValue } from "lazy-signals/react";
import { dehydrate, hydrate } from "lazy-signals/storage";
import * as React from "react";
import { createRoot, hydrateRoot } from "react-dom/client";
import { renderToString } from "react-dom/server";
import { expect, onTestFinished, test } from "vitest";
import { failOnConsoleOutput } from "../support/frameworks.ts";
import { manualServer, turn } from "../support/loads.ts";

const { act, createElement: h, StrictMode, Suspense } = React;
globalThis.IS_REACT_ACT_ENVIRONMENT = true;
failOnConsoleOutput();

const createStore = defineStore((user, load) => ({
  theme: signal("light"),
  name: lazyAsync(() => load({ user })),
  note: family((id) => lazyAsync(() => load({ id }))),
  feed: paged((_, page) => [page], { first: 1, next: (_, page) => page + 1 }),
}));

async function textOf(load, prepare = (store) => store.name.get()) {
  await turn();
  const store = createStore("ann", load);
  await Promise.allSettled([prepare(store)]);
  return dehydrate(store);
}

function setUp() {
  const [server, stores, renders, element] = [manualServer(), [], [], document.createElement("div")];
  const context = storeContext((user) => stores[stores.push(createStore(user, server.call)) - 1]);
  const { StoreProvider, useStore } = context;
  function Name() {
    const { status, value, error } = useResult(useStore().name);
    renders.push(value ?? status);
    return h("p", null, value ?? error?.message ?? status);
  }
  const app = (user, ...children) => h(StrictMode, null, h(StoreProvider, { args: [user] }, ...children));
  let root;
  onTestFinished(() => act(async () => root?.unmount()));
  return {
    ...{ ...context, ...server, stores, renders, element, Name, app },
    render(view) {
      root ??= createRoot(element);
      return act(async () => root.render(view));
    },
    async hydrateHtml(view, html = renderToString(view)) {
      element.innerHTML = html;
      await act(async () => {
        root = hydrateRoot(element, view, { onRecoverableError: console.error });
      });
    },
  };
}

const isClosed = (store) => store.name.error?.code === "INVALID_STATE";

test("there is one store under StrictMode, new args make another, and unmounting closes it", async () => {
  const { app, render, Name, stores, finish, element } = setUp();
  await render(app({ id: 1 }, h(Name)));
  await act(() => finish(0, "Ann"));
  await render(app({ id: 1 }, h(Name)));
  expect([element.textContent, stores.map(isClosed)]).toEqual(["Ann", [false]]);
  await render(app({ id: 2 }, h(Name)));
  expect([element.textContent, stores.map(isClosed)]).toEqual(["pending", [true, false]]);
  await render(null);
  expect(stores.map(isClosed)).toEqual([true, true]);
});

test("a first render that suspends finds its store again, and a sibling has its own", async () => {
  const { app, render, useStore, calls, finish, element } = setUp();
  const seen = new Set();
  function Suspending() {
    seen.add(useStore());
    return useSuspenseValue(useStore().name);
  }
  await render(h(Suspense, { fallback: "…" }, app("ann", h(Suspending))));
  for (const index of calls.keys()) await act(() => finish(index, "Ann"));
  expect([element.textContent, calls.length]).toEqual(["Ann", 1]);
  seen.clear();
  const Noting = () => void seen.add(useStore());
  await render(h("div", null, app("bo", h(Noting)), app("bo", h(Noting))));
  expect(seen.size).toBe(2);
});

test.runIf(React.Activity)("a store that is hidden stays open", async () => {
  const { app, render, Name, stores } = setUp();
  for (const mode of ["visible", "hidden", "visible"]) await render(h(React.Activity, { mode }, app("ann", h(Name))));
  expect(stores.map(isClosed)).toEqual([false]);
});

test("each server render has its own store, and starts no load, not through a function either", async () => {
  const { app, Name, useStore, stores, calls } = setUp();
  function Others() {
    const { note } = useStore();
    const byFunction = useValue(() => `${note(1).value} ${note(1).isLoading}`);
    return `${byFunction} ${useValue(note(2))} ${useResult(note(3)).isLoading} ${useResult(null).isLoading}`;
  }
  const html = [1, 2].map(() => renderToString(app("ann", h(Name), h(Others))));
  await turn();
  expect([html[1], stores.length, calls.length]).toEqual(["<p>pending</p>undefined true undefined true false", 2, 0]);
  stores[0].note(1).value;
  expect(calls.length).toBe(1);
});

test("the first render matches the HTML, with no request for what the text has", async () => {
  const { app, Hydrate, Name, useStore, hydrateHtml, element, calls } = setUp();
  const text = await textOf(
    () => "Ann",
    ({ name, feed, theme }) => Promise.all([name.get(), feed.get(), Object.assign(theme, { value: "dark" })]),
  );
  function Others() {
    const { feed, theme, name, note } = useStore();
    const { items, hasMore } = useResult(feed);
    return ` ${items} ${hasMore} ${useValue(theme)} ${useValue(() => `${name.value} ${note(1).value}`)}`;
  }
  await hydrateHtml(app("ann", h(Hydrate, { text }, h(Name), h(Others)), h(Name)));
  expect([element.textContent, calls.map(({ id }) => id)]).toEqual(["Ann 1 true dark Ann undefinedAnn", [1]]);
});

test("a load that failed on the server has a stand-in error on both sides, and is loaded again", async () => {
  const { app, Hydrate, Name, hydrateHtml, element, finish } = setUp();
  const text = await textOf(() => Promise.reject(new Error("secret")));
  const view = app("ann", h(Hydrate, { text }, h(Name)));
  const html = renderToString(view);
  await hydrateHtml(view, html);
  await act(() => finish(0, "Ann"));
  expect([html.includes("could not be loaded"), (html + text).includes("secret"), element.textContent]).toEqual([
    true,
    false,
    "Ann",
  ]);
});

test("without a provider, a load that was still running hydrates as pending though it has ended since", async () => {
  const { hydrateHtml, element } = setUp();
  const View = ({ store }) => useResult(store.name).value ?? "pending";
  const [server, client] = [createStore("ann", () => new Promise(() => {})), createStore("ann", () => "Ann")];
  server.name.get();
  const html = renderToString(h(View, { store: server }));
  hydrate(client, dehydrate(server));
  await client.name.get();
  await hydrateHtml(h(View, { store: client }), html);
  expect([html, element.textContent]).toEqual(["pending", "Ann"]);
});

test("a later text is in its children's first render, and in other readers before the paint", async () => {
  const { app, Hydrate, Name, useStore, render, element, renders, calls } = setUp();
  function Outside() {
    const { name } = useStore();
    return h(
      "i",
      null,
      useValue(() => name.value),
    );
  }
  const page = (key, text) => app("ann", h(Outside), h(Hydrate, { text, key }, h(Name), h(Outside)));
  await render(app("ann", h(Hydrate, { text: await textOf(() => "old") })));
  await render(page(1, await textOf(() => "one")));
  renders.length = 0;
  await render(page(2, await textOf(() => "two")));
  expect([[...new Set(renders)], element.textContent, calls.length]).toEqual([["two"], "twotwotwo", 0]);
});

test("a promise suspends, and a transition that never commits changes nothing on screen", async () => {
  const { app, Hydrate, Name, render, element, stores } = setUp();
  const Never = React.lazy(() => new Promise(() => {}));
  const [first, second] = [await textOf(() => "one"), await textOf(() => "two")];
  let navigate;
  function Router() {
    const [page, setPage] = React.useState(() => h(Hydrate, { text: Promise.resolve(first) }, h(Name)));
    navigate = (next) => React.startTransition(() => setPage(next));
    return h(Suspense, { fallback: "…" }, page);
  }
  await render(app("ann", h(Router)));
  await act(async () => navigate(h(Hydrate, { text: second }, h(Name), h(Never))));
  expect([element.textContent, stores[0].name.cached]).toEqual(["one", "one"]);
});

test("useStore outside its provider says so", () => {
  const { Name } = setUp();
  expect(() => renderToString(h(Name))).toThrow("outside its StoreProvider");
});

// @vitest-environment happy-dom
import { family, lazyAsync, paged, signal, tracked } from "lazy-signals";
import { useResult, useSuspenseValue, useValue } from "lazy-signals/react";
import { Component, createElement as h, act as reactAct, StrictMode, Suspense, startTransition, useState } from "react";
import { createRoot, hydrateRoot } from "react-dom/client";
import { renderToReadableStream, renderToString } from "react-dom/server";
import { describe, expect, test, vi } from "vitest";
import { failOnConsoleOutput, testFramework, watchedLazy } from "../support/frameworks";
import { manualCalls, settle } from "../support/observe";

globalThis.IS_REACT_ACT_ENVIRONMENT = true;
failOnConsoleOutput();

const act = (change) =>
  reactAct(async () => {
    change();
    await settle();
  });

async function mount(tree, element = document.createElement("div")) {
  const root = createRoot(element, { onCaughtError() {} });
  const render = (next) => act(() => root.render(h(StrictMode, null, next)));
  await render(tree);
  return Object.assign(() => root.unmount(), { render, text: () => element.textContent });
}

const Show = ({ source }) => useValue(source);
const Await = ({ source }) => useSuspenseValue(source);
const suspended = (source) => h(Suspense, { fallback: "loading" }, h(Await, { source }));

class Boundary extends Component {
  state = {};
  static getDerivedStateFromError = (error) => ({ error });
  render() {
    return this.state.error?.message ?? this.props.children;
  }
}

testFramework({
  act,
  showValue: (source, element) => mount(h(Show, { source }), element),
  showState: (source, element) =>
    mount(
      h(() => useValue(() => source.state)),
      element,
    ),
});

describe("useValue", () => {
  test("takes an inline function that closes over props and returns new objects", async () => {
    const count = signal(1);
    const Times = ({ factor }) => useValue(() => ({ total: count.value * factor })).total;
    const view = await mount(h(Times, { factor: 2 }));
    await view.render(h(Times, { factor: 3 }));
    expect(view.text()).toBe("3");
    await act(() => count.value++);
    expect(view.text()).toBe("6");
  });

  test("a render with a new inline function aborts no load, and unmounting does", async () => {
    const { calls, call } = manualCalls();
    const user = lazyAsync(call);
    const Name = () => useValue(() => user.value ?? "none");
    const view = await mount(h(Name));
    await view.render(h(Name, { again: true }));
    expect(calls.map(({ signal }) => signal.aborted)).toEqual([false]);
    await act(view);
    expect(calls.map(({ signal }) => signal.aborted)).toEqual([true]);
  });

  test("a factory's error reaches the error boundary, and not the writer", async () => {
    const count = signal(0);
    const view = await mount(h(Boundary, null, h(Show, { source: () => count.value && expect.fail("broken") })));
    await act(() => count.value++);
    expect(view.text()).toBe("broken");
  });

  test("a write in the middle of a concurrent render tears nothing", async () => {
    const count = signal(0);
    const committed = [];
    const Cell = ({ writes }) => {
      const value = useValue(count);
      if (writes) count.value = 1;
      return h("i", { ref: (cell) => void (cell && committed.push(cell.textContent)) }, value);
    };
    let open;
    const App = () => {
      const [isOpen, setOpen] = useState(false);
      open = () => startTransition(() => setOpen(true));
      return isOpen && [false, true, false].map((writes, key) => h(Cell, { writes, key }));
    };
    const view = await mount(h(App));
    await act(() => open());
    expect([view.text(), new Set(committed)]).toEqual(["111", new Set("1")]);
  });

  test("a server render subscribes to nothing, and hydrates", async () => {
    const { source, double, status } = watchedLazy();
    const element = document.createElement("div");
    const tree = h("p", null, h(Show, { source: double }));
    element.innerHTML = renderToString(tree);
    expect([element.textContent, status.isWatched]).toEqual(["2", false]);
    await act(() => hydrateRoot(element, tree));
    await act(() => source.value++);
    expect(element.textContent).toBe("4");
  });
});

describe("useSuspenseValue", () => {
  test("suspends only while no value is held", async () => {
    const { calls, call } = manualCalls();
    const user = lazyAsync(call);
    const view = await mount(h(Boundary, null, suspended(user)));
    const shown = [view.text()];
    const steps = [
      () => calls[0].resolve("Ann"),
      () => user.invalidate(),
      () => calls[1].reject(new Error("offline")),
      () => user.reset(),
      () => calls[2].resolve("Bo"),
    ];
    for (const step of steps) {
      await act(step);
      shown.push(view.text());
    }
    expect([shown, calls.length]).toEqual([["loading", "Ann", "Ann", "Ann", "loading", "Bo"], 3]);
  });

  test("throws a first load's error to the boundary, once", async () => {
    const load = vi.fn(() => Promise.reject(new Error("offline")));
    const view = await mount(h(Boundary, null, suspended(lazyAsync(load))));
    expect([view.text(), load.mock.calls.length]).toEqual(["offline", 1]);
  });

  test("an invalidation while suspended shows the later load", async () => {
    const { calls, call } = manualCalls();
    const user = lazyAsync(call);
    const view = await mount(suspended(user));
    await act(() => user.invalidate());
    await act(() => [calls[0].resolve("old"), calls[1].resolve("new")]);
    expect(view.text()).toBe("new");
  });

  test("a transition keeps the old member on screen, and following, until the new one has loaded", async () => {
    const { calls, call } = manualCalls();
    const user = family(() => lazyAsync(call));
    user(1).set("Ann");
    let go;
    const App = () => {
      const [id, setId] = useState(1);
      go = () => startTransition(() => setId(2));
      return suspended(user(id));
    };
    const view = await mount(h(App));
    await act(() => go());
    await act(() => user(1).set("Anna"));
    expect(view.text()).toBe("Anna");
    await act(() => calls[0].resolve("Bo"));
    expect([view.text(), calls.length]).toEqual(["Bo", 1]);
  });

  test("a streamed server render waits for it", async () => {
    const stream = await renderToReadableStream(h("p", null, suspended(lazyAsync(async () => "Ann"))));
    await stream.allReady;
    const { value } = await stream.getReader().read();
    expect(new TextDecoder().decode(value)).toContain("Ann");
  });
});

test("a spinner that replaces the reader loads once, also with ttl: 0", async () => {
  const { calls, call } = manualCalls();
  const user = lazyAsync(call, { ttl: 0 });
  const view = await mount(h(() => (useValue(() => user.isLoading) ? "spinner" : h(Show, { source: user }))));
  await act(() => {});
  await act(() => calls[0].resolve("Ann"));
  expect([view.text(), calls.map(({ signal }) => signal.aborted)]).toEqual(["Ann", [false]]);
});

test("a spinner and its value in one function load once, with no warning", async () => {
  const { calls, call } = manualCalls();
  const user = lazyAsync(call);
  const view = await mount(h(() => useValue(() => (user.isLoading ? "spinner" : user.value))));
  expect(view.text()).toBe("spinner");
  await act(() => calls[0].resolve("Ann"));
  expect([view.text(), calls.length]).toEqual(["Ann", 1]);
});

test("more suspended rows than their family's max each load once", async () => {
  const load = vi.fn(async (id) => id);
  const image = family((id) => lazyAsync(() => load(id), { dispose() {} }), { max: 2 });
  const rows = [1, 2, 3, 4, 5].map((id) => h(() => useSuspenseValue(image(id)), { key: id }));
  const view = await mount(h(Suspense, { fallback: "loading" }, rows));
  expect([view.text(), load.mock.calls.length]).toEqual(["12345", 5]);
  await act(view);
  expect(image.size).toBe(2);
});

test("useResult with keepPrevious shows the last value while the next is pending, and its failure", async () => {
  const { calls, call } = manualCalls();
  const search = family(() => lazyAsync(call));
  const Found = ({ text }) => {
    const { status, value, isStale } = useResult(search(text), { keepPrevious: true });
    return `${status} ${value} ${isStale}`;
  };
  const view = await mount(h(Found, { text: "a" }));
  const shown = [view.text()];
  for (const step of [
    () => calls[0].resolve("A"),
    () => view.render(h(Found, { text: "b" })),
    () => calls[1].reject(),
  ]) {
    await (shown.length === 2 ? step() : act(step));
    shown.push(view.text());
  }
  expect(shown).toEqual(["pending undefined false", "ready A false", "ready A true", "failed undefined false"]);
});

test("a paged list works through each hook", async () => {
  const feed = paged((_, page) => [page], { first: 1, next: (_, page) => page + 1 });
  const All = () => [useSuspenseValue(feed).flat(), useValue(() => feed.items), useResult(feed).items].join(" ");
  const view = await mount(h(Suspense, null, h(All)));
  await act(feed.loadMore);
  expect(view.text()).toBe("1,2 1,2 1,2");
});

test("a live object, and a list of them, render again when anything inside changes", async () => {
  const form = tracked({ rows: [{ text: "a" }] });
  const Texts = ({ read }) => useValue(read).map(({ text }) => text);
  const reads = [() => form.data.rows, () => form.data.rows.filter(Boolean)];
  const view = await mount(reads.map((read, key) => h(Texts, { read, key })));
  await act(() => form.data.rows.push({ text: "b" }));
  await act(() => Object.assign(form.data.rows[0], { text: "c" }));
  expect(view.text()).toBe("cbcb");
});

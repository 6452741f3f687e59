import { lazy, signal } from "lazy-signals";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { createLog } from "./observe";

/** A lazy over a source that says whether anything is subscribed to it. */
export function watchedLazy() {
  const log = createLog();
  const status = { isWatched: false };
  const source = signal(1, {
    watched: () => Object.assign(status, { isWatched: true }),
    unwatched: () => Object.assign(status, { isWatched: false }),
  });
  return { source, log, status, double: lazy(log.named("run", () => source.value * 2)) };
}

export function failOnConsoleOutput() {
  const printed = [];
  beforeEach(() => {
    for (const level of ["warn", "error"]) vi.spyOn(console, level).mockImplementation((...args) => printed.push(args));
  });
  afterEach(() => {
    vi.restoreAllMocks();
    // React 18 logs each error that a boundary has caught, and has no option against that.
    expect(printed.splice(0).filter(([text]) => !`${text}`.startsWith("The above error occurred"))).toEqual([]);
  });
}

/**
 * What has to hold in every framework. `showValue` and `showState` each mount a component over a lazy into an element,
 * and return a function that unmounts it. `act` makes a change and waits for the render.
 */
export function testFramework({ showValue, showState, act }) {
  test("a component that shows the value follows it, and unmounting releases it", async () => {
    const { source, double, log, status } = watchedLazy();
    const element = document.createElement("div");
    const unmount = await showValue(double, element);
    expect(element.textContent).toBe("2");
    await act(() => source.value++);
    expect([element.textContent, log.take(), status.isWatched]).toEqual(["4", ["run", "run"], true]);
    await act(unmount);
    source.value++;
    expect([log.take(), status.isWatched, double.state]).toEqual([[], false, "stale"]);
  });

  test("a component that shows only the state runs no factory", async () => {
    const { source, double, log, status } = watchedLazy();
    const element = document.createElement("div");
    const unmount = await showState(double, element);
    const shown = [element.textContent];
    for (const change of [() => double.value, () => source.value++]) {
      await act(change);
      shown.push(element.textContent);
    }
    await act(unmount);
    expect([shown, log.take(), status.isWatched]).toEqual([["empty", "fresh", "stale"], ["run"], false]);
  });
}

import { computed, effect, LazyError, listen } from "lazy-signals";
import { expect, onTestFinished, vi } from "vitest";

/** Lets every pending microtask run. */
export async function settle() {
  for (let turn = 0; turn < 30; turn++) await undefined;
}

/** The log of what ran. `take` returns it and starts it afresh. */
export function createLog() {
  const entries = [];
  return {
    add: (entry) => void entries.push(entry),
    take: () => entries.splice(0),
    /** `run`, logging its name on each call. */
    named:
      (name, run) =>
      (...args) => {
        entries.push(name);
        return run(...args);
      },
  };
}

/** Every value that an effect over `read` sees, until the test ends or `stop` is called. */
export function watch(read) {
  const seen = [];
  const stop = effect(() => void seen.push(read()));
  onTestFinished(stop);
  return Object.defineProperty(seen, "stop", { value: stop });
}

export function eventsOf(source, describe = (event) => event.type, options = undefined) {
  const events = [];
  const stop = listen(source, (event) => events.push(describe(event)), options);
  onTestFinished(stop);
  return Object.defineProperty(events, "stop", { value: stop });
}

function followState(source) {
  const stop = effect(() => void source.state);
  onTestFinished(stop);
  return stop;
}

/** The ways of following a lazy without reading it. Every law holds under each. */
const WATCHING = {
  unwatched: () => {},
  "watched by a listener": (source) => void eventsOf(source),
  "watched through its state": (source) => void followState(source),
  "no longer watched": (source) => followState(source)(),
  rewatched(source) {
    followState(source)();
    followState(source);
  },
};

const BETWEEN = {
  directly: (source) => source,
  "through computeds": (source) => {
    const inner = computed(() => source.value);
    return computed(() => inner.value);
  },
};

export const WAYS = Object.entries(WATCHING).flatMap(([watching, follow]) =>
  Object.entries(BETWEEN).map(([between, via]) => ({ way: `${watching}, ${between}`, follow, via })),
);

export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  return expect.fail("Nothing was thrown.");
}

export function expectLazyError(action, code, ...mentions) {
  const error = thrownBy(action);
  expect(error).toBeInstanceOf(LazyError);
  expect(error.code).toBe(code);
  for (const mention of mentions) expect(error.message).toContain(mention);
}

/** The errors handed to the host's `reportError` during this test. */
export function captureReports() {
  const reports = [];
  vi.stubGlobal("reportError", (error) => reports.push(error));
  onTestFinished(() => void vi.unstubAllGlobals());
  return reports;
}

/** `simulate`, which then also fails if an error was reported to the host. */
export function expectingNoReports(simulate) {
  const reports = captureReports();
  return async (seed) => {
    await simulate(seed);
    expect(reports).toEqual([]);
  };
}

/** An async function whose calls the test settles by hand. */
export function manualCalls() {
  const calls = [];
  const call = (argument, previous) =>
    new Promise((resolve, reject) => calls.push({ ...argument, previous, resolve, reject }));
  return { calls, call };
}

import { configureStore, createSlice } from "@reduxjs/toolkit";
import { computed, fromStore, lazy } from "lazy-signals";
import { describe, expect, test } from "vitest";
import { createStore } from "zustand/vanilla";
import { collectGarbage, isCollected } from "../support/memory";
import { createLog, eventsOf, expectLazyError, WAYS, watch } from "../support/observe";

const STORES = {
  "Redux Toolkit"() {
    const { reducer, actions } = createSlice({
      name: "counts",
      initialState: { a: 0, b: 0 },
      reducers: { add: (state, { payload }) => void state[payload]++ },
    });
    const store = configureStore({ reducer });
    return { store, add: (key) => store.dispatch(actions.add(key)) };
  },
  Zustand() {
    const store = createStore(() => ({ a: 0, b: 0 }));
    return { store, add: (key) => store.setState((state) => ({ [key]: state[key] + 1 })) };
  },
};

describe.each(Object.entries(STORES))("over %s", (_, create) => {
  test.each(WAYS)("a lazy is never out of date, and runs for its own part only: $way", ({ follow, via }) => {
    const { store, add } = create();
    const log = createLog();
    const a = fromStore(store, (state) => state.a);
    const source = via(a);
    const double = lazy(log.named("double", () => source.value * 2));
    double.value;
    follow(double);
    add("b");
    expect(double.state).toBe("fresh");
    add("a");
    expect([double.staleReason, log.take()]).toEqual([{ kind: "dependency", source: a }, ["double"]]);
    expect([double.value, log.take()]).toEqual([2, ["double"]]);
  });

  test("effects, listeners and plain computeds follow it", () => {
    const { store, add } = create();
    const state = fromStore(store);
    const [unwatched, listened] = [computed(() => state.value.a), lazy(() => state.value.a)];
    expect([unwatched.value, listened.value]).toEqual([0, 0]);
    const events = eventsOf(listened);
    const a = fromStore(store, (each) => each.a);
    const seen = watch(() => a.value);
    add("a");
    add("b");
    expect([unwatched.value, events, seen]).toEqual([1, ["invalidated"], [0, 1]]);
  });

  test("a listener that the store tells first already reads the new value", () => {
    const { store, add } = create();
    const seen = [];
    store.subscribe(() => seen.push(a.value));
    const state = fromStore(store);
    const a = lazy(() => state.value.a);
    a.value;
    add("a");
    expect(seen).toEqual([1]);
  });

  test("the store holds it weakly, unless it is watched", async () => {
    const { store, add } = create();
    expect(await isCollected(() => fromStore(store))).toBe(true);
    const seen = [];
    fromStore(store, (state) => state.a).subscribe((a) => seen.push(a));
    await collectGarbage();
    add("a");
    expect(seen).toEqual([0, 1]);
  });

  test("a selector's error goes to its readers, and not to the store", () => {
    const { store, add } = create();
    const risky = fromStore(store, (state) => (state.a === 1 ? JSON.parse("{") : state.a));
    const over = lazy(() => risky.value);
    over.value;
    eventsOf(over);
    add("a");
    expect(() => over.value).toThrow(SyntaxError);
    add("a");
    expect(over.value).toBe(2);
  });
});

test("something that is not a store is named", () => {
  expectLazyError(() => fromStore({ getState() {} }), "INVALID_ARGUMENT", "store.subscribe");
});

import { effect, family, invalidateTags, LazyTimer, lazy, lazyAsync, signal, tracked } from "lazy-signals";
import {
  fromObservable,
  invalidateOn,
  observeChanges,
  observeDirty,
  observeEvents,
  observeInvalidations,
  observeRaised,
  observeResets,
  observeValue,
  schedulerClock,
} from "lazy-signals/rxjs";
import { BehaviorSubject, firstValueFrom, map, of, Subject } from "rxjs";
import { TestScheduler } from "rxjs/testing";
import { describe, expect, test } from "vitest";
import { createLog, eventsOf, expectLazyError, manualCalls, settle } from "../support/observe";

/** Runs a marble test. `play` calls the action of each letter at its frame. */
function marbles(run) {
  const scheduler = new TestScheduler((actual, expected) => expect(actual).toEqual(expected));
  scheduler.run((helpers) => {
    const play = (diagram, actions) => helpers.cold(diagram, actions).subscribe((action) => action());
    run({ ...helpers, play, clock: schedulerClock(scheduler) });
  });
}

const BOOLEANS = { t: true, f: false };
const types = map(({ type }) => type[0]);

function counted() {
  const source = signal(0);
  const log = createLog();
  const double = lazy(
    log.named("run", () => source.value * 2),
    { tags: ["rx"] },
  );
  double.value;
  log.take();
  const actions = {
    w: () => source.value++,
    r: () => double.value,
    m: () => double.invalidate(),
    x: () => double.reset(),
  };
  return { source, double, log, actions: { ...actions, t: () => invalidateTags("rx") } };
}

describe("streams of a lazy", () => {
  test("one invalidation each time it turns stale, with its reason, running nothing", () => {
    const { double, log, actions } = counted();
    marbles(({ play, expectObservable }) => {
      play("                     -w-w-r-m-r-t-r-w", actions);
      const subscription = "     ^-------------!";
      const expected = "         -d-----m---t";
      expectObservable(observeInvalidations(double).pipe(map(({ reason }) => reason.kind[0])), subscription).toBe(
        expected,
      );
    });
    expect(log.take()).toEqual(["run", "run", "run"]);
  });

  test("they are cold: a late subscriber hears nothing of the past", () => {
    const { double, actions } = counted();
    marbles(({ play, expectObservable }) => {
      play("-w---x", actions);
      expectObservable(observeEvents(double).pipe(types), "---^").toBe("-----r");
      expectObservable(observeResets(double).pipe(types)).toBe("-----r");
    });
  });

  test("observeDirty follows staleness, and a refresh by a read arrives by the next microtask", async () => {
    const { double, log, actions } = counted();
    const seen = [];
    const subscription = observeDirty(double).subscribe((isStale) => seen.push(isStale));
    actions.w();
    actions.w();
    expect([seen, log.take()]).toEqual([[false, true], []]);
    double.value;
    await settle();
    subscription.unsubscribe();
    actions.w();
    expect(seen).toEqual([false, true, false]);
  });

  test("observeValue is a reader for as long as it is subscribed", () => {
    const { double, log, actions } = counted();
    marbles(({ play, expectObservable }) => {
      play("-w-m-w-w", actions);
      expectObservable(observeValue(double).pipe(map(String)), "^-----!").toBe("02---4");
    });
    expect([log.take().length, double.state]).toEqual([3, "stale"]);
  });

  test("observeValue ends with the factory's error, and lets go", () => {
    const { source, actions } = counted();
    const log = createLog();
    const read = log.named("read", () => source.value && expect.fail("broken"));
    marbles(({ play, expectObservable }) => {
      play("-w-w", actions);
      expectObservable(observeValue(read)).toBe("a#", { a: 0 }, expect.objectContaining({ message: "broken" }));
    });
    expect(log.take().length).toBe(2);
  });

  test("an async lazy's load, its supersession and its result", async () => {
    const { calls, call } = manualCalls();
    const user = lazyAsync(call);
    const seen = [];
    observeEvents(user).subscribe(({ type }) => seen.push(type));
    const answer = user.get();
    user.invalidate();
    await settle();
    calls[1].resolve("Ann");
    await answer;
    await settle();
    expect(seen).toEqual(["loading", "invalidated", "loading", "computed"]);
  });

  test("a family's events carry the arguments", async () => {
    const rows = family((id) => lazy(() => id));
    const first = firstValueFrom(observeInvalidations(rows));
    rows(7).value;
    rows.invalidate();
    expect(await first).toMatchObject({ args: [7], source: rows(7) });
  });
});

describe("time on a scheduler", () => {
  test("a timer raises at its deadline, and at once for a late subscriber", () => {
    marbles(({ play, clock, expectObservable }) => {
      const timer = LazyTimer.initialize(3, { clock });
      play("------x", { x: () => timer.reset(2) });
      expectObservable(observeRaised(timer).pipe(types)).toBe("---r----r");
      expectObservable(observeRaised(timer).pipe(types), "-----^-!").toBe("-----r");
      expectObservable(observeValue(timer)).toBe("f--t--f-t", BOOLEANS);
    });
  });

  test("a ttl expires, and only a reader reruns it", () => {
    marbles(({ clock, expectObservable }) => {
      const [listened, read] = [0, 1].map(() => lazy(() => `${clock.peek()}`, { ttl: 3, clock }));
      listened.value;
      expectObservable(observeInvalidations(listened).pipe(types), "^-------!").toBe("---i");
      expectObservable(observeValue(read), "^-------!").toBe("0--3--6");
    });
  });
});

test("streams of a record", () => {
  marbles(({ play, expectObservable }) => {
    const form = tracked({ name: "a" });
    const type = (name) => () => Object.assign(form.data, { name });
    play("-b-c-a-b-x", { a: type("a"), b: type("b"), c: type("c"), x: () => form.revert() });
    expectObservable(observeChanges(form).pipe(map(({ to }) => to))).toBe("-b-c-a-b");
    expectObservable(observeDirty(form)).toBe("ft---f-t-f", BOOLEANS);
    expectObservable(observeResets(form).pipe(types)).toBe("---------r");
  });
});

describe("fromObservable", () => {
  test("subscribes only while watched, and keeps its last value", () => {
    marbles(({ hot, expectObservable, expectSubscriptions }) => {
      const letters = hot("-a-b-c-d-e");
      const values = observeValue(fromObservable(letters, "0"));
      expectObservable(values, "--^-!").toBe("--0b");
      expectObservable(values, "------^-!").toBe("------bd");
      expectSubscriptions(letters.subscriptions).toBe(["--^-!", "------^-!"]);
    });
  });

  test("listening to a lazy over it holds the subscription, and names it as the reason", () => {
    marbles(({ hot, expectObservable, expectSubscriptions }) => {
      const letters = hot("---a");
      const latest = fromObservable(letters, "0", { name: "l" });
      const upper = lazy(() => latest.value.toUpperCase());
      upper.value;
      expectObservable(observeInvalidations(upper).pipe(map(({ reason }) => reason.source.name)), "-^---!").toBe(
        "---l",
      );
      expectSubscriptions(letters.subscriptions).toBe("-^---!");
    });
  });

  test("a value emitted on subscription reaches the first reader, and an error is thrown on read", () => {
    const subject = new BehaviorSubject(1);
    const latest = fromObservable(subject, 0);
    const double = lazy(() => latest.value * 2);
    expect(double.value).toBe(0);
    const seen = [];
    const stop = effect(() => void seen.push(double.value));
    expect(seen.at(-1)).toBe(2);
    stop();
    eventsOf(double);
    subject.error(new Error("closed"));
    expect(() => latest.value).toThrow("closed");
  });
});

describe("invalidateOn", () => {
  test("invalidates on each emission until it is unsubscribed", () => {
    const { double, actions } = counted();
    marbles(({ play, hot, expectObservable, expectSubscriptions }) => {
      const pushes = hot("-a-b---c");
      const subscription = invalidateOn(double, pushes);
      play("--r-ru", { ...actions, u: () => subscription.unsubscribe() });
      expectObservable(observeInvalidations(double).pipe(map(({ reason }) => reason.detail))).toBe("-a-b");
      expectSubscriptions(pushes.subscriptions).toBe("^----!");
    });
  });

  test("takes a family, or a function that picks members", () => {
    const rows = family((id) => lazy(() => id));
    const states = () => [1, 2].map((id) => rows(id).state);
    for (const id of [1, 2]) rows(id).value;
    invalidateOn((id) => rows.find(id), of(2, 99));
    expect([states(), rows.size]).toEqual([["fresh", "stale"], 2]);
    invalidateOn(rows, of("all"));
    expect(states()).toEqual(["stale", "stale"]);
  });
});

test("bad arguments are named", async () => {
  expectLazyError(() => observeValue(5), "INVALID_ARGUMENT", "observeValue");
  expectLazyError(() => observeDirty(signal(1)), "INVALID_ARGUMENT", "observeDirty");
  expectLazyError(() => fromObservable([], 0), "INVALID_ARGUMENT", "observable");
  expectLazyError(() => invalidateOn({}, new Subject()), "INVALID_ARGUMENT", "target");
  expectLazyError(() => invalidateOn(lazy(Date), []), "INVALID_ARGUMENT", "observable");
  expectLazyError(() => schedulerClock({}), "INVALID_ARGUMENT", "scheduler");
  await expect(firstValueFrom(observeEvents(signal(1)))).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
});

import {
  effect,
  invalidateTags,
  LazyTimer,
  lazy,
  lazyAsync,
  listen,
  ManualClock,
  signal,
  systemClock,
  ticker,
  tracked,
} from "lazy-signals";
import { describe, expect, test } from "vitest";
import { collectGarbage, isCollected } from "../support/memory.ts";
import { WAYS } from "../support/observe.ts";

const source = signal(0);
const manualClock = new ManualClock();
const form = tracked({ name: "Ann" });
const via = WAYS.at(-1).via;

const subjects = {
  "a lazy over a signal": () => lazy(() => source.value),
  "a lazy over computeds": () => lazy(() => via(source).value),
  "a lazy over a record": () => lazy(() => [form.data.name, form.isDirty]),
  "a lazy with a tag": () => lazy(() => 1, { tags: ["collected"] }),
  "a lazy with a ttl": () => lazy(() => 1, { ttl: { hours: 1 } }),
  "an async lazy": () => lazyAsync(async () => source.value, { tags: ["collected"], ttl: { hours: 1 } }),
  "a timer on the system clock": () => LazyTimer.initialize({ hours: 1 }, { clock: systemClock }),
  "a timer on a manual clock": () => LazyTimer.initialize({ hours: 1 }, { clock: manualClock }),
  "a lazy over a ticker": () => lazy(() => ticker({ hours: 1 }).value),
};

const watchers = {
  reader: (subject) => effect(() => void subject.value),
  listener: (subject) => listen(subject, () => {}),
  "watcher of its status": (subject) => effect(() => void (subject.state ?? subject.nextSignal)),
};

describe.each(Object.entries(subjects))("law 6: %s is collected", (_, create) => {
  const collectedAfter = (use) =>
    isCollected(() => {
      const subject = create();
      subject.value;
      use(subject);
      return subject;
    });

  test("when it was never watched", async () => {
    expect(await collectedAfter(() => {})).toBe(true);
  });

  test.each(Object.entries(watchers))("when a %s has come and gone twice", async (_, start) => {
    expect(await collectedAfter((subject) => [start(subject)(), start(subject)()])).toBe(true);
  });
});

test("an effect that only its tag can reach lives on", async () => {
  const seen = [];
  const isGone = await isCollected(() => {
    const subject = lazy(() => seen.length, { tags: ["only path"] });
    effect(() => void seen.push(subject.value));
    return subject;
  });
  invalidateTags("only path");
  expect([isGone, seen]).toEqual([false, [0, 1]]);
});

test("tags that nobody has any more take no memory", async () => {
  await collectGarbage();
  const before = process.memoryUsage().heapUsed;
  for (let id = 0; id < 50_000; id++) lazy(() => id, { tags: [`row:${id}`] }).value;
  await collectGarbage();
  expect(process.memoryUsage().heapUsed - before).toBeLessThan(1e6);
});

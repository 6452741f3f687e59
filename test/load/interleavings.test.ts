import fc from "fast-check";
import { batch, effect, family, invalidateTags, lazyAsync, ManualClock, signal } from "lazy-signals";
import { expect, test } from "vitest";
import { settle } from "../support/observe.ts";

const ROUTES = ["manual", "tag", "dependency", "late dependency", "reset", "clear", "inner"];
const STEPS = [
  ...ROUTES,
  "get",
  "get",
  "read",
  "watch",
  "unwatch",
  "leave",
  "resolve",
  "resolve",
  "reject",
  "tick",
  "wait",
];
const step = fc.record({ kind: fc.constantFrom(...STEPS), pick: fc.nat(9), pause: fc.nat(4) });

// Each invalidation moves `epoch`, and a load answers with the epoch at which it began. So an answer that is older
// than the moment when it was given is a lost invalidation. Vitest itself fails the run on an unhandled rejection.
async function run(concurrency, steps) {
  const clock = new ManualClock();
  const [early, late] = [signal(0), signal(0)];
  const pending = [];
  const callers = [];
  const readers = [];
  let epoch = 0;
  let hasReadLate = false;
  const inner = lazyAsync(async () => {});
  const users = family(() =>
    lazyAsync(
      async ({ track }) => {
        const startedAt = epoch;
        early.value;
        await inner.get();
        track(() => late.value);
        hasReadLate = true;
        await new Promise((resolve, reject) => pending.push({ resolve, reject }));
        return startedAt;
      },
      { concurrency, clock, tags: ["interleaved"], retry: { attempts: 1, delay: () => 5 } },
    ),
  );
  const subject = users();
  const invalidating = (invalidate) => () =>
    batch(() => {
      epoch++;
      hasReadLate = false;
      invalidate();
    });
  const actions = {
    manual: invalidating(() => subject.invalidate()),
    tag: invalidating(() => invalidateTags("interleaved")),
    dependency: invalidating(() => early.value++),
    // A change to what a load has not read yet is not an invalidation.
    "late dependency": () => hasReadLate && subject.state === "fresh" && invalidating(() => late.value++)(),
    reset: invalidating(() => subject.reset()),
    clear: invalidating(() => users.clear()),
    inner: invalidating(() => inner.invalidate()),
    get() {
      const caller = { controller: new AbortController(), askedAt: epoch };
      callers.push(caller);
      subject.get({ signal: caller.controller.signal }).then(
        (value) => Object.assign(caller, { isDone: true, value }),
        () => Object.assign(caller, { isDone: true }),
      );
    },
    read: () => subject.value,
    watch: () => readers.push(effect(() => void subject.value)),
    unwatch: () => readers.pop()?.(),
    leave: (pick) => callers[pick % callers.length]?.controller.abort(),
    resolve: (pick) => pending.splice(pick % pending.length, 1)[0]?.resolve(),
    reject: (pick) => pending.splice(pick % pending.length, 1)[0]?.reject(new Error("refused")),
    tick: () => clock.advance(5),
    async wait() {
      await settle();
      // Whoever still waits now must get something at least this new.
      for (const caller of callers) if (!caller.isDone) caller.askedAt = epoch;
    },
  };

  for (const { kind, pick, pause } of steps) {
    const waiting = actions[kind](pick);
    if (kind === "wait") await waiting;
    for (let turn = 0; turn < pause; turn++) await undefined;
    if (subject.state === "fresh") expect(subject.cached).toBe(epoch);
  }
  actions.get();
  do {
    for (const load of pending.splice(0)) load.resolve();
    await settle();
    clock.advance(5);
    await settle();
  } while (pending.length);
  for (const stop of readers) stop();

  expect(subject.isLoading).toBe(false);
  expect(callers.filter(({ isDone, value, askedAt }) => !isDone || value < askedAt)).toEqual([]);
  if (subject.state !== "failed") expect([subject.state, subject.cached]).toEqual(["fresh", epoch]);
}

test.each(["shared", "race", "independent"])(
  "%s: no invalidation is lost, and no awaiter hangs",
  async (concurrency) => {
    const property = fc.asyncProperty(fc.array(step, { maxLength: 40, size: "max" }), (steps) =>
      run(concurrency, steps),
    );
    await fc.assert(property, { seed: 3, numRuns: 500 });
  },
);

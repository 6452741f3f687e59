// Loads that await each other, fail, are retried, expire, are evicted and are outdated, under readers that come and go.
// Safety: `get()` never answers with data from before a change that came before the call.
// Liveness: once the changes stop, every awaiter settles and every reader has the latest value, in a bounded number of loads.
import { effect, family, invalidateTags, lazyAsync, ManualClock, signal } from "lazy-signals";
import { expect, test } from "vitest";
import { turn } from "../support/loads.ts";
import { expectingNoReports, settle } from "../support/observe.ts";
import { createRandom, forEachSeed } from "../support/random.ts";

const SIZE = 5;

async function simulate(seed) {
  const random = createRandom(seed);
  const clock = new ManualClock();
  const inputs = Array.from({ length: SIZE }, () => signal(0));
  /** How often each node's data has changed on the server. */
  const server = Array(SIZE).fill(0);
  const specs = server.map((_, id) => ({
    awaited: id && !random.oneIn(3) ? random.below(id) : undefined,
    isLate: random.oneIn(2),
    catches: random.oneIn(3),
    options: {
      tags: [random.oneIn(2) ? `${seed}:${id}` : () => `${seed}:${id}`],
      ttl: random.pick([undefined, undefined, 0, 5000]),
      poll: !random.oneIn(3),
      retry: { attempts: random.below(2), delay: () => 100 },
      concurrency: random.pick(["shared", "shared", "race", "independent"]),
    },
  }));
  const requests = [];
  let loads = 0;
  const node = family(
    (id) =>
      lazyAsync(
        async ({ track }) => {
          const { awaited, isLate, catches } = specs[id];
          const own = server[id] + inputs[id].value;
          loads++;
          if (isLate) await undefined;
          const upstream = awaited === undefined ? [] : track(() => node(awaited).get());
          const rest = await (catches ? Promise.resolve(upstream).catch(() => []) : upstream);
          await new Promise((resolve, reject) => requests.push({ resolve, reject }));
          return [own, ...rest];
        },
        { ...specs[id].options, clock },
      ),
    { max: 2 },
  );
  const truthOf = (id) => (id === undefined ? [] : [server[id] + inputs[id].peek(), ...truthOf(specs[id].awaited)]);

  const callers = [];
  const readers = [];
  const push = (id) => {
    server[id]++;
    invalidateTags(`${seed}:${id}`);
  };
  const answer = () =>
    requests.splice(random.below(requests.length || 1), 1)[0]?.[random.oneIn(5) ? "reject" : "resolve"]("refused");
  const steps = [
    ...[push, push, push, answer, answer, answer, answer],
    (id) => inputs[id].value++,
    (id) => node(id).value,
    // As a mutation's `confirm` does. Only a lazy that has loaded knows its dependencies.
    (id) => {
      if (node(id).state !== "fresh" || node(id).isLoading) return;
      server[id]++;
      node(id).set(truthOf(id));
    },
    (id) => random.oneIn(3) && node(id).reset(),
    () => clock.advance(random.pick([100, 600, 600, 3000])),
    () => random.oneIn(4) && turn(),
    (id) => {
      const caller = { atLeast: truthOf(id), controller: new AbortController() };
      callers.push(caller);
      const finish = (value) => Object.assign(caller, { isDone: true, value });
      node(id)
        .get({ signal: caller.controller.signal })
        .then(finish, () => finish([]));
    },
    () => random.oneIn(3) && random.pick(callers)?.controller.abort(),
    (id) => {
      const read = random.pick([
        (it) => it.value,
        (it) => it.result.value,
        (it) => (it.isLoading ? undefined : it.value),
      ]);
      const reader = { id };
      reader.stop = effect(() => void Object.assign(reader, { shown: read(node(id)) }));
      readers.push(reader);
    },
    () => readers.splice(random.below(readers.length || 1), 1)[0]?.stop(),
  ];

  for (let step = 0; step < 120; step++) {
    await random.pick(steps)(random.below(SIZE));
    if (random.oneIn(2)) await settle();
  }

  async function runDown() {
    for (let quiet = 0; quiet < 2; quiet = requests.length ? 0 : quiet + 1) {
      for (const request of requests.splice(0)) request.resolve();
      await settle();
      if (!requests.length) clock.advance(100);
      if (!requests.length) await turn();
      expect(loads, "loads go on for ever").toBeLessThan(limit);
    }
  }
  const limit = loads + 40 + 6 * SIZE * callers.filter(({ isDone }) => !isDone).length;
  await runDown();
  expect(callers.filter(({ isDone }) => !isDone)).toEqual([]);
  expect(callers.filter(({ value, atLeast }) => value.some((part, index) => part < atLeast[index]))).toEqual([]);

  // Only the lazy where a failure began is asked again. What saw that failure has to follow by itself.
  for (let id = 0; id < SIZE; id++) {
    if (!node(id).error) continue;
    node(id).get();
    await runDown();
  }
  for (const { id, shown, stop } of readers) {
    expect(shown, `the reader of ${id}`).toEqual(truthOf(id));
    stop();
  }
}

test.each([
  [921, "callers of an outdated load whose expiry is waiting restart each other"],
  [7941, "a loader keeps the failure of its own attempt, though another gave the lazy a value"],
  [11_900, "an attempt that caught a failure wins its race, and misses the recovery"],
  [11_933, "an outdated load answers with data from before a tag that was revealed upstream"],
])("seed %i does not show that %s", (seed) => expectingNoReports(simulate)(seed));

test("every awaiter settles, and every reader ends with the latest value", { timeout: 3_600_000 }, async () => {
  await forEachSeed(process.env.MODEL_SEEDS ?? 150, expectingNoReports(simulate), process.env.MODEL_SEED);
});

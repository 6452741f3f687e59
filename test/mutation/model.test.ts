// A server applies each write at some moment between its sending and its answer, and each load at some moment too.
import { effect, invalidateTags, lazyAsync, ManualClock, mutation } from "lazy-signals";
import { expect, test } from "vitest";
import { turn } from "../support/loads.ts";
import { settle } from "../support/observe.ts";
import { createRandom, forEachSeed } from "../support/random.ts";

async function simulate(seed) {
  const random = createRandom(seed);
  const clock = new ManualClock();
  const tag = `list:${seed}`;
  const server = [];
  const events = [];
  const request = (act, onRefusal) =>
    new Promise((resolve, reject) => {
      events.push((mayFail) => {
        const fails = mayFail && random.oneIn(5);
        const answer = fails || act();
        events.push(() => (fails ? reject(onRefusal?.()) : resolve(answer)));
      });
    });
  const list = lazyAsync(() => request(() => [...server]), { tags: [tag], clock });
  list.set([]);
  /** The calls that have been made and not refused. Each has to be on screen, once. */
  const expected = new Set();
  const [confirms, hasTags, queues] = [random.oneIn(2), random.oneIn(2), random.oneIn(3)];
  // Once new data has waited a second it shows under the previews, so only a safe preview can let that time pass.
  const isSafe = random.oneIn(2);
  const add = mutation(
    (id) =>
      request(
        () => server.push(id) && [...server],
        () => expected.delete(id),
      ),
    {
      preview: (show, id) => show(list, (old) => (isSafe && old.includes(id) ? old : [...old, id])),
      invalidates: () => (hasTags ? [tag] : []),
      confirm: (answer) => confirms && list.set(answer),
      queue: (id) => (queues ? id % 2 : undefined),
    },
  );
  list.invalidate();

  let serial = 0;
  const stops = [];
  const faults = [];
  function check(shown) {
    if (new Set(shown).size < shown.length || [...expected].some((id) => !shown.includes(id)))
      faults.push([shown, [...expected]]);
  }
  const deliver = (mayFail = true) => events.splice(random.below(events.length || 1), 1)[0]?.(mayFail);
  const steps = [
    ...[deliver, deliver, deliver, deliver, deliver],
    () => expected.add(++serial) && void add(serial),
    () => server.push(-++serial) && invalidateTags(tag),
    () => void list.get(),
    () => isSafe && clock.advance(600),
    () => random.oneIn(4) && turn(),
    () => stops.push(effect(() => check(list.value))),
    () => stops.pop()?.(),
  ];
  for (let step = 0; step < 100; step++) {
    await random.pick(steps)();
    await settle();
    check(list.cached);
  }

  stops.push(effect(() => check(list.value)));
  for (let round = 0; events.length || list.state !== "fresh"; round++) {
    expect(round).toBeLessThan(300);
    if (list.state === "failed") list.get();
    deliver(false);
    await (events.length ? settle() : turn());
  }
  expect([faults[0], list.value, add.isPending]).toEqual([undefined, server, false]);
  for (const stop of stops) stop();
}

test("no change goes and comes back or shows twice, and the target ends as the server", {
  timeout: 3_600_000,
}, async () => {
  await forEachSeed(process.env.MODEL_SEEDS ?? 150, simulate);
});

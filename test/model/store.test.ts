// Every feature in one store, over a server that answers late, out of order, or not at all. The other models each take
// one feature, and miss what one fails to tell another: a loader that awaited a list that then gained a page, say.
// Once all is quiet, every reader has to show what the server has.
import {
  closeStore,
  effect,
  family,
  formOf,
  invalidateTags,
  lazy,
  lazyAsync,
  ManualClock,
  mutation,
  paged,
  revalidate,
  signal,
  tracked,
} from "lazy-signals";
import { dehydrate, hydrate } from "lazy-signals/storage";
import { expect, test } from "vitest";
import { turn } from "../support/loads.ts";
import { expectingNoReports, settle } from "../support/observe.ts";
import { createRandom, forEachSeed } from "../support/random.ts";

const ROWS = 6;
const sum = (rows) => rows.reduce((total, row) => total + row.likes, 0);
const liked = (id) => (row) => (row.id === id ? { ...row, likes: row.likes + 1 } : row);

function createStore({ rows, ask, tagOf, options, confirms }) {
  const step = signal(1);
  const row = family((id) => lazyAsync(() => ask(() => ({ ...rows[id] })), { ...options, tags: [tagOf(id)] }), {
    max: 2,
  });
  const matching = (by) => rows.filter(({ id }) => id % by === 0);
  function loadPage(_, at) {
    const by = step.value;
    return ask(() => ({
      rows: structuredClone(matching(by).slice(at, at + 2)),
      hasNext: at + 2 < matching(by).length,
    }));
  }
  const feed = paged(loadPage, {
    ...options,
    first: 0,
    next: (page, at) => (page.hasNext ? at + 2 : null),
    items: (page) => page.rows,
    tags: [(page) => page.rows.map(({ id }) => tagOf(id))],
  });
  const like = mutation((id) => ask(() => ({ ...Object.assign(rows[id], liked(id)(rows[id])) })), {
    preview(show, id) {
      show(row(id), liked(id));
      show(feed, (pages) => pages.map((page) => ({ ...page, rows: page.rows.map(liked(id)) })));
    },
    invalidates: (id) => [tagOf(id)],
    ...(confirms && { confirm: (answer, id) => row(id).set(answer), queue: (id) => id }),
  });
  return {
    step,
    row,
    feed,
    like,
    awaitedSum: lazyAsync(async () => sum((await feed.get()).flatMap((page) => page.rows))),
    shownSum: lazy(() => sum(feed.items)),
    pair: lazyAsync(async ({ track }) => (await row(0).get()).likes + (await track(() => row(1).get())).likes),
    draft: tracked({ id: 0, likes: 0, title: "" }),
  };
}

async function simulate(seed) {
  const random = createRandom(seed);
  const clock = new ManualClock();
  const rows = Array.from({ length: ROWS }, (_, id) => ({ id, likes: 0, title: "" }));
  const tagOf = (id) => `${seed}:${id}`;
  /** Each request takes two steps: the server works, and later the answer arrives. */
  const pending = [];
  let [requests, isFlaky] = [0, true];
  const ask = (work) =>
    new Promise((resolve, reject) => {
      requests++;
      pending.push(() => {
        const answer = work();
        pending.push(() => (isFlaky && random.oneIn(6) ? reject(new Error("lost")) : resolve(answer)));
      });
    });
  const options = { clock, ...random.pick([{}, {}, { ttl: 1000 }, { ttl: 1000, poll: false }]) };
  const parts = { rows, ask, tagOf, options, confirms: random.oneIn(2) };
  let store = createStore(parts);

  const listed = () => rows.filter(({ id }) => id % store.step.peek() === 0).slice(0, store.feed.cached.length * 2);
  const VIEWS = [
    (id) => [() => store.row(id).value, () => rows[id]],
    (id) => [() => store.row(id).result.value, () => rows[id]],
    () => [() => store.feed.items, listed],
    () => [() => store.awaitedSum.value, () => sum(listed())],
    () => [() => store.shownSum.value, () => sum(listed())],
    () => [() => store.pair.result.value, () => rows[0].likes + rows[1].likes],
  ];
  const readers = [];
  let stopFollowing;
  const serve = () => pending.splice(random.below(pending.length || 1), 1)[0]?.();
  /** The likes that were given, whether or not the server has them yet. */
  const given = rows.map(() => 0);
  const gentleSteps = [
    ...Array(8).fill(serve),
    ...Array(2).fill((id) => {
      given[id]++;
      store.like(id);
    }),
    ...Array(2).fill((id) => {
      const [read, truth] = random.pick(VIEWS)(id);
      const reader = { read, truth };
      reader.stop = effect(() => void Object.assign(reader, { shown: read() }));
      readers.push(reader);
    }),
    () => readers.splice(random.below(readers.length || 1), 1)[0]?.stop(),
    (id) => random.pick(VIEWS)(id)[0](),
    (id) => {
      given[id]++;
      rows[id].likes++;
      invalidateTags(tagOf(id));
      // A push that brings the row along.
      if (random.oneIn(2) && !store.like.isPending) store.row(id).set({ ...rows[id] });
    },
    () => random.pick([() => revalidate(store), () => isGentle || clock.advance(600), turn])(),
    (id) => random.pick([store.row(id), store.feed, store.pair]).invalidate(),
  ];
  const roughSteps = [
    ...gentleSteps,
    () => void store.feed.loadMore(),
    () => random.oneIn(2) && Object.assign(store.step, { value: 1 + random.below(2) }),
    (id) => random.oneIn(2) && random.pick([store.row(id), store.feed, store.pair]).reset(),
    () => {
      stopFollowing ??= store.draft.follow(store.row(0));
      store.draft.data.title += "a";
      const send = ({ patch }) => ask(() => void Object.assign(rows[0], patch)).finally(() => invalidateTags(tagOf(0)));
      formOf(store.draft).submit(send);
    },
    () => {
      // A page that goes on where another left off. A write that is under way has no such trip.
      if (!random.oneIn(3) || store.like.isPending || stopFollowing) return;
      const text = dehydrate(store);
      for (const reader of readers.splice(0)) reader.stop();
      closeStore(store);
      store = createStore(parts);
      hydrate(store, text);
    },
  ];
  async function runDown() {
    const limit = requests + 200;
    for (let quiet = 0; quiet < 2; quiet = pending.length ? 0 : quiet + 1) {
      for (const request of pending.splice(0)) request();
      await settle();
      if (!pending.length && !quiet) await turn();
      expect(requests, "requests go on for ever").toBeLessThan(limit);
    }
  }
  // With all loaded, nothing lost and no data left waiting for a second, a count never goes back, and never runs ahead.
  const isGentle = random.oneIn(3);
  const wrongCounts = [];
  function checkCounts(read) {
    const last = [];
    return effect(() => {
      for (const { id, likes } of read()) {
        if (likes < last[id] || likes > given[id])
          wrongCounts.push(`${read}: ${last[id]}, then ${likes} of ${given[id]}`);
        last[id] = likes;
      }
    });
  }
  const stopChecks = [];
  if (isGentle) {
    isFlaky = false;
    const loaded = [store.row(0).get(), store.feed.loadMore().then(store.feed.loadMore).then(store.feed.loadMore)];
    await Promise.all([runDown(), ...loaded]);
    stopChecks.push(...[() => store.feed.items, () => [store.row(0).value]].map(checkCounts));
  }

  // Short rounds too, since a later change often hides a reader that was not woken.
  for (let round = 0; round < 12; round++) {
    isFlaky = !isGentle;
    for (let left = random.pick([2, 4, 8, 40]); left > 0; left--) {
      const done = random.pick(isGentle ? gentleSteps : roughSteps)(random.below(ROWS));
      if (done instanceof Promise) await done;
      if (random.oneIn(2)) await settle();
    }
    isFlaky = false;
    await runDown();
    // This reaches what has failed, and leaves alone what merely passes for fresh.
    revalidate(store, { olderThan: Infinity });
    await runDown();
    for (const { read, shown, truth } of readers) expect(shown, `${read}`).toEqual(truth());
    if (stopFollowing) expect(store.draft.original).toEqual(rows[0]);
  }
  expect(wrongCounts).toEqual([]);
  for (const stop of [stopFollowing, ...stopChecks, ...readers.map((reader) => reader.stop)]) stop?.();
  closeStore(store);
}

test("once a whole store is quiet, every reader shows what the server has", { timeout: 3_600_000 }, async () => {
  await forEachSeed(process.env.MODEL_SEEDS ?? 100, expectingNoReports(simulate), process.env.MODEL_SEED);
});

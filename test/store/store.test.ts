import { AsyncLocalStorage } from "node:async_hooks";
import {
  closeStore,
  family,
  invalidateTags,
  lazy,
  lazyAsync,
  ManualClock,
  paged,
  revalidate,
  revalidateOnFocus,
  signal,
} from "lazy-signals";
import { dehydrate } from "lazy-signals/storage";
import { expect, test } from "vitest";
import { manualLazy, outcomeOf, turn } from "../support/loads.ts";
import { collectGarbage } from "../support/memory.ts";
import { expectLazyError, settle, watch } from "../support/observe.ts";

test("revalidate picks what has failed, waits to expire, or is old, and only readers load", async () => {
  const clock = new ManualClock();
  const loaded = (options = {}) => lazyAsync(async () => 1, { clock, ...options });
  const store = {
    old: loaded(),
    nested: [{ members: family(loaded) }],
    feed: paged(() => [1], { clock, next: () => null }),
    failed: lazyAsync(() => Promise.reject(), { clock }),
    waiting: loaded({ ttl: 5, poll: false }),
    lasting: loaded({ ttl: 500 }),
    young: loaded(),
    loading: manualLazy().subject,
    get getter() {
      return expect.fail("a getter was called");
    },
  };
  const { old, nested, feed, failed, waiting, lasting, young, loading } = store;
  const all = [old, nested[0].members(), feed, failed, waiting, lasting, young, loading];
  for (const each of all) each.value;
  watch(() => waiting.value);
  await settle();
  clock.advance(10);
  young.set(2);
  revalidate(store, { olderThan: 10 });
  expect(all.map(({ staleReason }) => staleReason?.detail)).toEqual([
    ...Array(5).fill("revalidate"),
    undefined,
    undefined,
    undefined,
  ]);
  expect(all.filter(({ isLoading }) => isLoading)).toEqual([waiting, loading]);
});

test("bad arguments are refused, and focus does nothing where there is no page", () => {
  expectLazyError(() => revalidate(5), "INVALID_ARGUMENT", "store");
  expectLazyError(() => revalidateOnFocus({}, { olderThan: "soon" }), "INVALID_ARGUMENT", "olderThan");
  expect(revalidateOnFocus({})()).toBeUndefined();
});

test("closeStore aborts, drops and rejects, and what is on screen loads nothing", async () => {
  const { subject: user, aborted } = manualLazy();
  let loads = 0;
  const store = {
    user,
    issue: family(() => lazyAsync(() => ++loads)),
    feed: paged(() => [++loads], { next: () => 1 }),
  };
  const seen = watch(() => [store.issue(1).value, store.feed.items.length]);
  await settle();
  const waiting = outcomeOf(user.get());
  closeStore(store);
  user.set("late");
  const later = [store.issue(2).get(), store.feed.loadMore(), user.promise].map(outcomeOf);
  await settle();
  expect([waiting, ...later].map(({ error }) => error.code)).toEqual(Array(4).fill("INVALID_STATE"));
  expect([seen.at(-1), user.value, aborted(), loads]).toEqual([[undefined, 0], undefined, [true], 2]);
});

function createRequestStore(id) {
  const user = signal(id);
  const profile = lazyAsync(async () => `user ${(await Promise.all([user.value, turn()]))[0]}`, {
    tags: ["profiles"],
    ttl: { hours: 1 },
  });
  return { user, profile, title: lazy(() => profile.value) };
}

test("100 interleaved requests share no value, and a stream of invalidations starves none", async () => {
  const pushes = setInterval(() => invalidateTags("profiles"));
  const pages = await Promise.all(
    Array.from({ length: 100 }, async (_, id) => {
      const store = createRequestStore(id);
      await store.profile.get();
      const text = dehydrate(store);
      closeStore(store);
      return text.match(/user \d+/g).join();
    }),
  );
  clearInterval(pushes);
  expect(pages).toEqual(pages.map((_, id) => `user ${id}`));
});

async function serveTwoRequests() {
  const requests = new AsyncLocalStorage();
  const other = createRequestStore(2);
  const context = { store: createRequestStore(1) };
  const references = [new WeakRef(context), new WeakRef(context.store.profile)];
  await requests.run(context, async () => {
    const { store } = requests.getStore();
    store.title.subscribe(() => {});
    await store.profile.get();
  });
  watch(() => other.title.value);
  await other.profile.get();
  closeStore(context.store);
  return references;
}

test("the timer that one request happened to arm keeps neither its store nor its context", async () => {
  const references = await serveTwoRequests();
  await collectGarbage();
  expect(references.map((reference) => reference.deref())).toEqual([undefined, undefined]);
});

test("memory is flat over 10,000 requests", async () => {
  const heaps = [];
  for (let id = 0; id <= 12_000; id++) {
    const store = { issue: family((key) => lazyAsync(() => key, { tags: [`issue:${key}`], ttl: 1e6 })) };
    await store.issue(id).get();
    dehydrate(store);
    closeStore(store);
    if (id % 10_000 === 2000) heaps.push(await collectGarbage().then(() => process.memoryUsage().heapUsed));
  }
  expect(heaps[1] - heaps[0]).toBeLessThan(2e6);
});

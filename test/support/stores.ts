import { computed, family, lazyAsync, ManualClock, paged, signal, tracked } from "lazy-signals";
import { createLog } from "./observe.ts";

/** A store with one of everything. Its `log` and `clock` are not enumerable, so they are no part of it. */
export function createStore(now = 0, outside = signal(0)) {
  const clock = new ManualClock(now);
  const log = createLog();
  const load = (name, read, options = {}) => lazyAsync(log.named(name, read), { clock, ...options });
  const token = signal("secret");
  const filter = signal("open");
  const upper = computed(() => filter.value.toUpperCase());
  const draft = tracked({ title: "a", rows: [{ id: 1, text: "x" }] }, { id: "id" });
  const user = load("user", () => token.value && "Ann", { tags: ["user"], ttl: 100 });
  const store = {
    session: { token },
    title: load("title", async () => `${upper.value} for ${await user.get()}`),
    preview: load("preview", () => draft.data.title),
    foreign: load("foreign", () => outside.value),
    dated: load("dated", () => 1, { ttl: () => new Date(clock.peek() + 500) }),
    echo: family((key) => load("echo", () => key, { tags: [() => "echoed"] })),
    feed: paged(
      log.named("feed", (_, page) => [filter.value + page]),
      { clock, first: 1, next: (_, page) => page + 1, tags: [([row]) => row] },
    ),
    ...{ filter, user, draft },
  };
  return Object.defineProperties(store, { log: { value: log }, clock: { value: clock } });
}

export async function createLoadedStore(...args) {
  const store = createStore(...args);
  store.filter.value = "all";
  store.draft.data.title = "typed";
  await Promise.all(["title", "preview", "foreign", "dated", "feed"].map((name) => store[name].get()));
  await Promise.all([store.feed.loadMore(), store.echo({ since: new Date(5) }).get()]);
  store.clock.advance(40);
  store.log.take();
  return store;
}

import { defineStore, lazyAsync, paged } from "lazy-signals";

export const createStore = defineStore((name) => ({
  user: lazyAsync(async () => name, { ttl: { hours: 1 }, tags: ["user"] }),
  feed: paged(async () => [1, 2], { next: () => null }),
}));

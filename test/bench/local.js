// The lazies that a store really has, and what else lives in the process.
import { createStore } from "zustand/vanilla";
import { GRAPH_WORK } from "./graph.js";
import { loadLibrary } from "./libraries.js";
import { time } from "./measure.js";

/** Runs `work` on our library as `adapt` changes it, or on a peer as it is. */
const variantOf = (work, adapt) => async (name) => {
  const library = await loadLibrary(name);
  return GRAPH_WORK[work](name === "lazy" ? { ...library, ...adapt(await import("lazy-signals")) } : library);
};

const invalidating = (create) =>
  variantOf("invalidate then read", (ours) => ({
    invalidatable(compute) {
      const node = create(ours, compute);
      return { node, invalidate: () => node.invalidate() };
    },
  }));

export const LOCAL_WORK = {
  "invalidate then read, with a tag": invalidating(({ lazy }, compute) => lazy(compute, { tags: ["a"] })),
  "invalidate then read, a family member": invalidating(({ lazy, family }, compute) => family(() => lazy(compute))(1)),
  "invalidate then read, with a ttl": invalidating(({ lazy }, compute) => lazy(compute, { ttl: { hours: 1 } })),
  "invalidate then read, with a listener": invalidating(({ lazy, listen }, compute) => {
    const node = lazy(compute);
    listen(node, () => {});
    return node;
  }),
  "layered graph of tagged lazies": variantOf("layered graph", ({ lazy }) => ({
    derive: (compute) => lazy(compute, { tags: ["a"] }),
  })),

  async "plain computeds"(when) {
    if (when === "after") await (await import("./every-feature.js")).exerciseEveryFeature();
    return GRAPH_WORK["layered graph"](await loadLibrary("signals-core"));
  },

  async "cached ttl read beside stores"(count) {
    const { fromStore, lazy } = await import("lazy-signals");
    const stores = Array.from({ length: Number(count) }, () => fromStore(createStore(() => ({}))));
    for (const store of stores) store.value;
    const config = lazy(() => 1, { ttl: { hours: 1 } });
    return time((reads) => {
      let sum = stores.length;
      for (let index = 0; index < reads; index++) sum += config.value;
      return sum;
    });
  },
};

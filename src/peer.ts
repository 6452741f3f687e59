// What the graph uses of signals-core's public API. A user's bundle gets one import from here, and not one for each file.
export { batch, Computed, Effect, type ReadonlySignal, Signal, untracked } from "@preact/signals-core";

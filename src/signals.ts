// The rest of signals-core's public API. It is apart from `peer.ts`, so that a bundle which uses none of it imports none.
export { computed, createModel, effect, type Model, signal } from "@preact/signals-core";

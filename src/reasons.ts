import type { ReadonlySignal } from "./peer.js";

/** Why a lazy is stale. `source` is the signal, timer or lazy where the change began. */
export type StaleReason =
  | { readonly kind: "dependency"; readonly source: ReadonlySignal<unknown> & { readonly name?: string } }
  | { readonly kind: "manual"; readonly detail: unknown }
  | { readonly kind: "tag"; readonly tag: string }
  | { readonly kind: "expired" };

// A tag is a plain signal that its lazies depend on, so invalidating one is a single write.
import { checkType } from "../arguments.js";
import { write } from "../graph/delivery.js";
import { Core, type Source, SourceNode } from "../graph/internals.js";
import type { StaleReason } from "./types.js";

/** A source that belongs to the lazy above it, and stands for a reason other than a dependency. */
export type Trigger<Node extends Source = Source> = Node & { _reason?: StaleReason };

const signals = new Map<string, WeakRef<Source<number>>>();
/** An effect may be reachable through nothing but its tag. */
const watched = new Set<Source<number>>();
const cleanup = new FinalizationRegistry<string>((tag) => signals.get(tag)?.deref() ?? signals.delete(tag));

const hooks = {
  watched(this: Source<number>): void {
    watched.add(this);
  },
  unwatched(this: Source<number>): void {
    watched.delete(this);
  },
};

export function tagSignal(tag: string): Source<number> {
  let signal: Trigger<Source<number>> | undefined = signals.get(tag)?.deref();
  if (!signal) {
    signal = new SourceNode(0, hooks);
    signal.name = tag;
    signal._reason = { kind: "tag", tag };
    signals.set(tag, new WeakRef(signal));
    cleanup.register(signal, tag);
  }
  return signal;
}

/** Told of each call of `invalidateTags`, in order to share it. */
export const tagRelays = new Set<(tags: string[]) => void>();

function bump(tag: string): void {
  const signal = signals.get(tag)?.deref();
  if (signal) signal.value = signal[Core.value] + 1;
}

/** Invalidates the given tags, or all of them, in this process only. */
export function invalidateLocally(tags: readonly string[] = [...signals.keys()]): void {
  write(() => tags.forEach(bump));
}

/**
 * Invalidates every lazy that has one of the tags. The cost does not grow with the number of other lazies.
 *
 * @example
 * const orders = lazyAsync(loadOrders, { tags: ["orders"] });
 * invalidateTags("orders");
 */
export function invalidateTags(...tags: string[]): void {
  for (const tag of tags) checkType("invalidateTags", "tag", tag, "string");
  try {
    invalidateLocally(tags);
  } finally {
    // An effect that throws here must not leave other processes stale.
    for (const relay of tagRelays) relay(tags);
  }
}

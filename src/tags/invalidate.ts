// Which scopes an invalidation reaches: those of this copy of the library, of other copies, and of other processes.
import { checkType } from "../arguments.js";
import { attempt } from "../errors.js";
import { write } from "../graph/index.js";
import { isInspected } from "../status/observers.js";
import { callerIn, invalidatingAs } from "./invalidator.js";
import { invalidateIn, type TagScope, unownedTags } from "./scope.js";

/** Undefined stands for every tag. */
type TagList = readonly string[] | undefined;

/** `_invalidate` is set once a store has been defined. It reaches every store. */
export const everyStore: { _invalidate?(tags: TagList): void } = {};

function invalidateInThisCopy(tags: TagList, reachesStores: boolean): void {
  write(() => {
    invalidateIn(unownedTags, tags);
    if (reachesStores) everyStore._invalidate?.(tags);
  }, tags?.[0] ?? "invalidateTags");
}

interface Shared {
  /** One for each copy of the library. */
  copies: Set<WeakRef<typeof invalidateInThisCopy>>;
  /** Told of each invalidation that begins in this process, in order to send it to others. */
  senders: Set<(tags: string[]) => void>;
}

// `import` and `require` in one program load two copies, and a tag has to mean the same to both.
const SHARED = Symbol.for("lazy-signals.tags.1");
const host = globalThis as { [SHARED]?: Shared };
host[SHARED] ??= { copies: new Set(), senders: new Set() };
const { copies, senders } = host[SHARED];
copies.add(new WeakRef(invalidateInThisCopy));

export const tagSenders = senders;

/** Invalidates tags in this process only: in `store` and outside any store, or with no `store` everywhere. */
export function invalidateLocally(tags?: TagList, store?: TagScope): void {
  for (const reference of copies) {
    const invalidate = reference.deref();
    if (invalidate !== invalidateInThisCopy) attempt(() => invalidate?.(tags, !store));
  }
  write(() => {
    if (store) invalidateIn(store, tags);
    invalidateInThisCopy(tags, !store);
  }, tags?.[0]);
}

/** As `invalidateLocally`, and tells other processes too. */
export function invalidateAndShare(tags: string[], store?: TagScope): void {
  for (const tag of tags) checkType("invalidateTags", "tag", tag, "string");
  try {
    invalidateLocally(tags, store);
  } finally {
    // An effect that throws here must not leave other processes stale.
    for (const send of senders) send(tags);
  }
}

/**
 * Invalidates every lazy that has one of the tags, in every store. The cost does not grow with the number of other lazies.
 *
 * @example
 * const orders = lazyAsync(loadOrders, { tags: ["orders"] });
 * invalidateTags("orders");
 */
export function invalidateTags(...tags: string[]): void {
  const by = isInspected() ? ({ kind: "invalidateTags", site: callerIn(new Error()) } as const) : undefined;
  invalidatingAs(by, () => invalidateAndShare(tags));
}

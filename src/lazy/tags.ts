// A tag is a trigger that its lazies depend on, so invalidating one is a single write.
import { checkType } from "../arguments.js";
import { attempt } from "../errors.js";
import { afterCollection, Port, writeTo } from "../graph/index.js";
import { logInvalidation } from "./moments.js";

const triggers = new Map<string, WeakRef<Port>>();
/** An effect may be reachable through nothing but its tag. */
const watched = new Set<Port>();
const forgetWhenCollected = afterCollection<string>((tag) => triggers.get(tag)?.deref() ?? triggers.delete(tag));

function holdWhileWatched(change: number, trigger: Port): void {
  if (change) watched[change > 0 ? "add" : "delete"](trigger);
}

export function triggerOf(tag: string): Port {
  let trigger = triggers.get(tag)?.deref();
  if (!trigger) {
    trigger = new Port({ _reason: { kind: "tag", tag }, _targetsChanged: holdWhileWatched });
    triggers.set(tag, new WeakRef(trigger));
    forgetWhenCollected(trigger, tag);
  }
  return trigger;
}

/** Invalidates the given tags, or all of them, in this copy of the library. */
function invalidateHere(tags: readonly string[] | undefined): void {
  writeTo(tags?.[0] ?? "invalidateTags", () => {
    if (!tags) logInvalidation();
    for (const tag of tags ?? [...triggers.keys()]) {
      if (tags) logInvalidation(tag);
      triggers.get(tag)?.deref()?._ring();
    }
  });
}

interface Shared {
  /** One for each copy of the library. */
  copies: Set<WeakRef<typeof invalidateHere>>;
  /** Told of each call of `invalidateTags`, in order to send it to other processes. */
  senders: Set<(tags: string[]) => void>;
}

// `import` and `require` in one program load two copies, and a tag has to mean the same to both.
const SHARED = Symbol.for("lazy-signals.tags.1");
const host = globalThis as { [SHARED]?: Shared };
host[SHARED] ??= { copies: new Set(), senders: new Set() };
const { copies, senders } = host[SHARED];
const thisCopy = new WeakRef(invalidateHere);
copies.add(thisCopy);

export const tagSenders = senders;

/** Invalidates the given tags, or all of them, in this process only. */
export function invalidateLocally(tags?: readonly string[]): void {
  if (copies.size > 1) for (const copy of copies) if (copy !== thisCopy) attempt(() => copy.deref()?.(tags));
  invalidateHere(tags);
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
    for (const send of senders) send(tags);
  }
}

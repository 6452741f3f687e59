import { checkOptions } from "../arguments.js";
import { write } from "../graph/index.js";
import { type Duration, toMilliseconds } from "../time/duration.js";
import { untilClosed } from "./closing.js";
import { allIn, walkStore } from "./walk.js";

/** The options of `revalidate` and `revalidateOnFocus`. */
export interface RevalidateOptions {
  /** How old a value with no `ttl` has to be. Default: 0, and on focus 5 s. */
  olderThan?: Duration;
}

function ageLimit(subject: string, options: RevalidateOptions | undefined, byDefault: number): number {
  checkOptions(subject, options, { olderThan: "" });
  return toMilliseconds(options?.olderThan ?? byDefault, subject, "olderThan");
}

function invalidateDue(store: object, limit: number, detail: string): void {
  const parts = allIn(walkStore("revalidate", store, { _entersCollections: true }).values());
  write(() => {
    for (const part of parts) part._revalidate?.(limit, detail);
  });
}

/**
 * Invalidates the store's async lazies that have failed, whose expiry is waiting, or that have no `ttl` and are old
 * enough. It leaves running loads alone, and only those with readers load.
 *
 * @example
 * <ErrorBoundary onReset={() => revalidate(store)} />
 */
export function revalidate(store: object, options?: RevalidateOptions): void {
  invalidateDue(store, ageLimit("revalidate", options, 0), "revalidate");
}

/**
 * Revalidates the store when the page is shown again or the network returns. Returns a function that stops it.
 *
 * @example
 * const stop = revalidateOnFocus(store, { olderThan: { seconds: 30 } });
 */
export function revalidateOnFocus(store: object, options?: RevalidateOptions): () => void {
  const limit = ageLimit("revalidateOnFocus", options, 5000);
  const things = [store, ...walkStore("revalidateOnFocus", store).values()];
  const page = globalThis.document;
  const view = page?.defaultView ?? globalThis.window;
  if (!page || !view) return () => {};
  function onEvent(event: Event): void {
    // `pageshow` also fires for the first load, when nothing can have been missed.
    const isShown =
      event.type === "pageshow" ? (event as PageTransitionEvent).persisted : page.visibilityState !== "hidden";
    if (isShown || event.type === "online") invalidateDue(store, limit, event.type === "online" ? "online" : "focus");
  }
  const listenTo = (method: "addEventListener" | "removeEventListener"): void => {
    page[method]("visibilitychange", onEvent);
    for (const type of ["pageshow", "online"]) view[method](type, onEvent);
  };
  listenTo("addEventListener");
  return untilClosed(things, () => listenTo("removeEventListener"));
}

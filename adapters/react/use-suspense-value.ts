import type { AsyncLazy } from "lazy-signals";
import * as React from "react";
import { checkAsync } from "../common/result.js";
import { useIsServer } from "./rendering.js";
import { hold, release } from "./suspended.js";
import { type Marked, use } from "./use.js";
import { useFollowed } from "./use-followed.js";

const SETTLED: Marked = Object.assign(Promise.resolve(), { status: "fulfilled", value: undefined });

/** When React replays a render that suspended, it expects the same promise again. */
const suspendedOn = new WeakMap<object, Marked>();

interface Readiness {
  readonly value: unknown;
  /** What to suspend on, if there is no value. */
  readonly pending?: (Promise<unknown> & Marked) | undefined;
}

/** It gives the same object until the value changes, so that a reload alone renders nothing. */
function readerOf(source: AsyncLazy<unknown>): () => Readiness {
  let last: Readiness | undefined;
  return () => {
    const { status, value } = source.result;
    const pending = status === "ready" || value !== undefined ? undefined : source.promise;
    if (!last || !Object.is(last.value, value) || last.pending !== pending) last = { value, pending };
    return last;
  };
}

/**
 * The value of an async lazy. It suspends, or throws the load's error, only while it has no value for its present
 * inputs. During a reload the last good value stays on screen.
 *
 * @example
 * const { name } = useSuspenseValue(customer(id));
 */
export function useSuspenseValue<T>(source: AsyncLazy<T>): T {
  checkAsync("useSuspenseValue", source);
  const isServer = useIsServer();
  const read = React.useMemo(() => readerOf(source as AsyncLazy<unknown>), [source]);
  const { value, pending } = useFollowed<Readiness>(read, source, ({ status, value: sent, error }) => {
    if (status === "ready" || sent !== undefined) return { value: { value: sent } };
    // The server leaves this Suspense boundary to the browser, which loads it again.
    if (status === "failed" && isServer) throw error;
    return undefined;
  });
  // Not at once, since StrictMode unsubscribes and subscribes again right after this.
  React.useEffect(() => void Promise.resolve(source).then(release));
  hold(source as AsyncLazy<unknown>, pending);
  if (pending) suspendedOn.set(source, pending);
  const last = suspendedOn.get(source);
  // `use` has to be called on every render.
  const awaited = use(pending ?? (last?.status === "fulfilled" ? last : SETTLED));
  return (pending ? awaited : value) as T;
}

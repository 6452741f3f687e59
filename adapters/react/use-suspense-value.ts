import type { AsyncLazy } from "lazy-signals";
import * as React from "react";
import { checkAsync } from "../common/result.js";
import { hold, release } from "./suspended.js";
import { useFollowed } from "./use-followed.js";

/** React marks a promise with its outcome, and reads a marked one without suspending. */
type Marked = Promise<unknown> & { status?: string; value?: unknown; reason?: unknown };

const SETTLED: Marked = Object.assign(Promise.resolve(), { status: "fulfilled", value: undefined });

/** When React replays a render that suspended, it expects the same promise again. */
const suspendedOn = new WeakMap<object, Marked>();

/** React 18 has no `use`. There a component suspends by throwing the promise. */
function throwUntilSettled(promise: Marked): unknown {
  if (promise.status === "fulfilled") return promise.value;
  if (promise.status === "rejected") throw promise.reason;
  throw promise.then(
    (value) => void Object.assign(promise, { status: "fulfilled", value }),
    (reason) => void Object.assign(promise, { status: "rejected", reason }),
  );
}

// Looked up at run time, since a bundler refuses an import that React 18 lacks.
const use: (promise: Marked) => unknown = Reflect.get(React as object, "use") ?? throwUntilSettled;

interface Readiness {
  readonly value: unknown;
  /** What to suspend on, if there is no value. */
  readonly pending?: Marked | undefined;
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
  const read = React.useMemo(() => readerOf(source as AsyncLazy<unknown>), [source]);
  const { value, pending } = useFollowed<Readiness>(read, source, (sent) => sent);
  // Not at once, since StrictMode unsubscribes and subscribes again right after this.
  React.useEffect(() => void Promise.resolve(source).then(release));
  hold(source as AsyncLazy<unknown>, pending);
  if (pending) suspendedOn.set(source, pending);
  const last = suspendedOn.get(source);
  // `use` has to be called on every render.
  const awaited = use(pending ?? (last?.status === "fulfilled" ? last : SETTLED));
  return (pending ? awaited : value) as T;
}

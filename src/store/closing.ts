// What is closed, and what has to stop when it is: `persist`, and `revalidateOnFocus`.
import { attempt } from "../errors.js";
import { write } from "../graph/index.js";
import type { Closable } from "../scope/owner.js";
import type { Thing } from "./walk.js";

const closed = new WeakSet<object>();
const stops = new WeakMap<object, Set<() => void>>();

export const isClosed = (thing: object): boolean => closed.has(thing);

/** Calls `stop` when one of the things is closed, be it as part of a larger store. Returns a function that calls it sooner. */
export function untilClosed(things: object[], stop: () => void): () => void {
  let isStopped = false;
  function stopOnce(): void {
    if (isStopped) return;
    isStopped = true;
    for (const thing of things) stops.get(thing)?.delete(stopOnce);
    stop();
  }
  for (const thing of things) stops.set(thing, (stops.get(thing) ?? new Set()).add(stopOnce));
  if (things.some(isClosed)) stopOnce();
  return stopOnce;
}

/** What one `closeStore` ends. */
export interface Closing {
  readonly _stores: object[];
  readonly _parts: Closable[];
}

export function closeAll({ _stores: stores, _parts: parts }: Closing): void {
  // A sync lazy is only reset, and goes on working.
  const ending = [...stores, ...parts.filter((part) => (part as Thing)._kind !== "lazy")];
  // In one write, or a call that is given up here would make a reader start one more load.
  write(() => {
    // First, so that storage does not take the dropped values for a change.
    for (const thing of ending) for (const stop of stops.get(thing) ?? []) stop();
    for (const thing of ending) closed.add(thing);
    for (const part of parts) attempt(() => part._close());
  });
}

/** What `closeStore` needs from the owner of a defined store. */
export interface ClosableOwner {
  /** Adds the store and all that it owns to `closing`. What it makes from now on is closed at once. */
  _beginClosing(closing: Closing): void;
}

export const owners = new WeakMap<object, ClosableOwner>();

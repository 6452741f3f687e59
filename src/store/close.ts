import { closedError } from "../errors.js";
import { write } from "../graph/index.js";
import type { AsyncFace } from "../load/face.js";
import { Step } from "../load/phases.js";
import { allIn, type Thing, walkStore } from "./walk.js";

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

function closeLoad(lazy: AsyncFace<unknown>): void {
  const { _node: node, _machine: machine } = lazy;
  lazy._parts?.().forEach(closeLoad);
  machine._overlay?._end();
  if (!machine._step(Step.close)) return;
  for (const awaiter of machine._callers._awaiters) awaiter._answer(false, closedError(node.name));
  node._reset();
}

function close(thing: Thing): void {
  if (thing._machine) closeLoad(thing as AsyncFace<unknown>);
  else if (thing._close) thing._close();
  else (thing._node ?? thing)._reset?.();
}

/**
 * Ends a store, at the end of a request or at sign-out. It aborts its loads and drops its values, and is final: what is
 * still on screen loads nothing.
 *
 * @example
 * closeStore(store);
 * store = createStore(nextUser);
 */
export function closeStore(store: object): void {
  const things = [...walkStore("closeStore", store).values()];
  // A signal may be shared with other stores, and goes on working.
  const ending = [store, ...things.filter((thing) => thing._machine ?? thing._close ?? thing._registry ?? thing._root)];
  // First, so that storage does not take the dropped values for a change.
  for (const thing of ending) for (const stop of stops.get(thing) ?? []) stop();
  write(() => {
    for (const thing of ending) closed.add(thing);
    for (const thing of things) thing._registry?._onCreate.add(close);
    allIn(things).forEach(close);
  });
}

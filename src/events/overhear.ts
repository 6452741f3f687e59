import type { Registry } from "../family/registry.js";
import { attend, type ListenOptions, type Observable, observersOf, subjectOf } from "../graph/index.js";
import { type Listened, raise } from "./raise.js";
import { subscribe } from "./subscriptions.js";

export type Subject = Observable & { _registry?: Registry };

/** Makes it raise its events, which it skips while nobody hears them. */
export function connect(face: object): void {
  attend(subjectOf(face) as Observable)._raise = raise;
}

/** Hears the subject's events as they are noticed. Unlike `listen` it is no watcher, so it keeps nothing in use. */
export function overhear(
  subject: Subject,
  listener: (event: never) => void,
  options?: ListenOptions,
  onStop?: () => void,
): () => void {
  const registry = subject._registry;
  const observers: Listened = observersOf(subject);
  observers._subscriptions ??= new Set();
  const subscriptions = observers._subscriptions;
  if (!registry) connect(subject);
  else if (!subscriptions.size) {
    for (const [member] of registry._members()) connect(member);
    registry._onCreate.add(connect);
  }
  return subscribe(subscriptions, listener, options, () => {
    if (!subscriptions.size) registry?._onCreate.delete(connect);
    onStop?.();
  });
}

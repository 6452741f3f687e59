import { isFamily } from "../family/family.js";
import type { ListenOptions } from "../listenable.js";
import { type Observable, observersOf, setRaise, subjectOf } from "../status/observers.js";
import { type Listened, raise } from "./raise.js";
import { subscribe } from "./subscriptions.js";

/** Makes it raise its events, which it skips while nobody hears them. */
export function connect(handle: object): void {
  setRaise(subjectOf(handle) as Observable, raise);
}

/** Hears the subject's events as they are noticed. Unlike `listen` it is no watcher, so it keeps nothing in use. */
export function hear(
  subject: Observable,
  listener: (event: never) => void,
  options?: ListenOptions,
  onStop?: () => void,
): () => void {
  const observers: Listened = observersOf(subject);
  observers._subscriptions ??= new Set();
  const subscriptions = observers._subscriptions;
  let stopConnecting: (() => void) | undefined;
  if (isFamily(subject)) {
    for (const { _part: member } of subject._members()) connect(member);
    stopConnecting = subject._onCreate((member) => connect(member));
  } else connect(subject);
  return subscribe(subscriptions, listener, options, () => {
    stopConnecting?.();
    onStop?.();
  });
}

// The way from an object that raises an event to those who hear it: its own listeners, and those of its families.
import type { Entry } from "../family/entry.js";
import type { Registry } from "../family/registry.js";
import {
  type AnyEvent,
  attend,
  type ListenOptions,
  type Observable,
  type Observers,
  observersOf,
  subjectOf,
} from "../graph/index.js";
import { deliver, type Subscription, subscribe } from "./subscriptions.js";

export type Subject = Observable & { _registry?: Registry };

type Listened = Observers & { _subscriptions?: Set<Subscription> };

/** An event that nobody hears takes this away again. */
function tell(this: Listened, event: AnyEvent, isDetail?: boolean): void {
  let isHeard = !!this._subscriptions?.size;
  if (this._subscriptions) deliver(this._subscriptions, event, isDetail);
  for (let entry = this._owner as Entry | undefined; entry; entry = entry._other) {
    const ofFamily = ((entry._keeper as Registry | undefined)?._family._observers as Listened | undefined)
      ?._subscriptions;
    if (!ofFamily?.size) continue;
    isHeard = true;
    deliver(ofFamily, { ...event, args: entry._args } as AnyEvent, isDetail);
  }
  if (!isHeard) this._tell = undefined;
}

/** Makes it raise its events, which it skips while nobody hears them. */
function connect(face: object): void {
  attend(subjectOf(face) as Observable)._tell = tell;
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

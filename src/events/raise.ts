// The way from an object to those who hear its events: its own listeners, those of its families, and the inspectors.
import { type Entry, entryOf } from "../family/entry.js";
import { handleOf, type RunStrategy } from "../graph/index.js";
import { type Observable, type Observers, setRaise } from "../status/observers.js";
import { type AnyEvent, deliver, type Subscription } from "./subscriptions.js";

/** The listeners of each subject. */
export type Listened = Observers & { _subscriptions?: Set<Subscription> };

export const inspectors = new Set<Subscription>();

/** Returns whether any of them has a listener. */
function tellFamilies(first: Entry | undefined, event: AnyEvent, isDetail?: boolean): boolean {
  let isHeard = false;
  for (let entry = first; entry; entry = entry._other) {
    const observers: Listened | undefined = entry._keeper?._family._observers;
    if (!observers?._subscriptions?.size) continue;
    isHeard = true;
    deliver(observers._subscriptions, { ...event, args: entry._args } as AnyEvent, isDetail);
  }
  return isHeard;
}

/** The two commonest are written out, since a spread would take a tenth of the time of an invalidation and a read. */
function createEvent(type: string, source: object, fields: { reason?: unknown } | undefined): AnyEvent {
  if (!fields) return { type, source };
  return (type === "invalidated" ? { type, source, reason: fields.reason } : { type, source, ...fields }) as AnyEvent;
}

export function raise(subject: Observable, type: string, fields?: object, isDetail?: boolean): void {
  if ((subject as { _runner?: RunStrategy })._runner?._isHidden) return;
  const observers: Listened | undefined = subject._observers;
  const own = observers?._subscriptions;
  const event = createEvent(type, handleOf(subject), fields);
  if (own) deliver(own, event, isDetail);
  const isForwarded = tellFamilies(entryOf(subject), event, isDetail);
  if (observers && !isForwarded && !own?.size) setRaise(subject, undefined);
  // `inspect` gives a mutation's events only as details, so that a plain inspector's sources are never functions.
  if (inspectors.size) deliver(inspectors, event, isDetail || typeof subject === "function");
}

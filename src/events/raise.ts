// The way from an object to those who hear its events: its own listeners, those of its families, and the inspectors.
import type { Entry } from "../family/entry.js";
import type { Registry } from "../family/registry.js";
import { faceOf, type Observable, type Observers } from "../graph/index.js";
import { type AnyEvent, deliver, type Subscription } from "./subscriptions.js";

export type Listened = Observers & { _subscriptions?: Set<Subscription> };

export const inspectors = new Set<Subscription>();

/** Returns whether any of them has a listener. */
function tellFamilies(first: Entry, event: AnyEvent, isDetail?: boolean): boolean {
  let isHeard = false;
  for (let entry: Entry | undefined = first; entry; entry = entry._other) {
    const observers: Listened | undefined = (entry._keeper as Registry | undefined)?._family._observers;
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
  if (subject._driver?._isPart) return;
  const observers: Listened | undefined = subject._observers;
  const own = observers?._subscriptions;
  const event = createEvent(type, faceOf(subject), fields);
  if (own) deliver(own, event, isDetail);
  const isForwarded = observers?._owner && tellFamilies(observers._owner as Entry, event, isDetail);
  // With nobody left, the subject goes back to skipping its events.
  if (observers && !isForwarded && !own?.size) observers._raise = undefined;
  // An inspector that was written before there were mutations expects no function as a source.
  if (inspectors.size) deliver(inspectors, event, isDetail || typeof subject === "function");
}

import { checkType, rejectArgument } from "../arguments.js";
import { type AnyEvent, inspectors, type Observable, observersOf, type Subscription } from "./observers.js";

declare const eventType: unique symbol;

/** Anything that {@link listen} accepts: a lazy, an async lazy, a timer, a tracked record or a family. */
export interface Listenable<Event> {
  /** Carries the type of its events. It does not exist at run time. */
  readonly [eventType]: Event;
}

/** The events of a {@link Listenable}. */
export type EventOf<Source> = Source extends Listenable<infer Event> ? Event : never;

function subscribe<Event>(
  subscriptions: Set<Subscription>,
  listener: (event: Event) => void,
  onStop?: () => void,
): () => void {
  const subscription: Subscription = { _listener: listener as (event: unknown) => void };
  subscriptions.add(subscription);
  return () => {
    subscription._listener = undefined;
    if (subscriptions.delete(subscription)) onStop?.();
  };
}

/**
 * Calls `listener` with each event of `source`, without running anything. Returns a function that stops it.
 *
 * @example
 * const stop = listen(report, (event) => event.type === "invalidated" && console.log(event.reason));
 */
export function listen<Event>(source: Listenable<Event>, listener: (event: Event) => void): () => void {
  const subject = source as unknown as Observable;
  if (!subject?._notice) rejectArgument("listen", "source", source, "a lazy, a timer, a tracked record or a family");
  checkType(subject.name as string, "listener", listener, "function");
  const observers = observersOf(subject);
  // What happened before this call is noticed first, so that the new listener does not hear it.
  subject._notice();
  observers._hold(1);
  observers._subscriptions ??= new Set();
  return subscribe(observers._subscriptions, listener, () => observers._hold(-1));
}

export function addInspector<Event extends AnyEvent>(listener: (event: Event) => void): () => void {
  checkType("inspect", "listener", listener, "function");
  return subscribe(inspectors, listener);
}

import { checkOptions, checkType, rejectArgument } from "../arguments.js";
import { type AnyEvent, inspectors, type Observable, observersOf, type Subscription, subjectOf } from "./observers.js";

declare const eventType: unique symbol;
declare const detailType: unique symbol;

/** Anything that {@link listen} accepts: a lazy, an async lazy, a timer, a tracked record, a family or a mutation. */
export interface Listenable<Event> {
  /** Carries the type of its events. It does not exist at run time. */
  readonly [eventType]: Event;
}

/** Something that raises further events for those who listen with `{ detailed: true }`. */
export interface Detailed<Event> {
  /** Carries the type of those events. It does not exist at run time. */
  readonly [detailType]?: Event;
}

/** The events of a {@link Listenable}. */
export type EventOf<Source> = Source extends Listenable<infer Event> ? Event : never;

/** The events that `{ detailed: true }` adds for a {@link Listenable}. */
export type DetailOf<Source> = typeof detailType extends keyof Source
  ? Exclude<Source[typeof detailType], undefined>
  : never;

/** The options of `listen`, `inspect` and `observeEvents`. */
export interface ListenOptions {
  /** Adds `aborted`, `verified`, `evicted`, `previewed`, `saving` and `saveFailed`. */
  detailed?: boolean;
}

function subscribe(
  subscriptions: Set<Subscription>,
  listener: (event: never) => void,
  options: ListenOptions | undefined,
  onStop?: () => void,
): () => void {
  const subscription: Subscription = {
    _listener: listener as (event: AnyEvent) => void,
    _isDetailed: options?.detailed,
  };
  subscriptions.add(subscription);
  return () => {
    subscription._listener = undefined;
    if (subscriptions.delete(subscription)) onStop?.();
  };
}

function checkListener(subject: string, listener: unknown, options: ListenOptions | undefined): void {
  checkType(subject, "listener", listener, "function");
  checkOptions(subject, options, { detailed: "boolean" });
}

/** Hears the subject's events as they are noticed. Unlike `listen` it is no watcher, so it keeps nothing in use. */
export function overhear(
  subject: Observable,
  listener: (event: never) => void,
  options?: ListenOptions,
  onStop?: () => void,
): () => void {
  const observers = observersOf(subject);
  observers._attend();
  observers._subscriptions ??= new Set();
  return subscribe(observers._subscriptions, listener, options, onStop);
}

/**
 * Calls `listener` with each event of `source`, without running anything. Returns a function that stops it.
 *
 * @example
 * const stop = listen(report, (event) => event.type === "invalidated" && console.log(event.reason));
 */
export function listen<Event>(
  source: Listenable<Event>,
  listener: (event: Event) => void,
  options?: { detailed?: false },
): () => void;
export function listen<Source extends Listenable<unknown>>(
  source: Source,
  listener: (event: EventOf<Source> | DetailOf<Source>) => void,
  options?: ListenOptions,
): () => void;
export function listen(source: unknown, listener: (event: never) => void, options?: ListenOptions): () => void {
  const subject = subjectOf(source);
  if (!subject?._notice) rejectArgument("listen", "source", source, "a lazy, timer, record, family or mutation");
  checkListener(subject.name as string, listener, options);
  const observers = observersOf(subject);
  // What happened before this call is noticed first, so that the new listener does not hear it.
  subject._notice();
  observers._countWatcher(1);
  return overhear(subject, listener, options, () => observers._countWatcher(-1));
}

export function addInspector(listener: (event: never) => void, options: ListenOptions | undefined): () => void {
  checkListener("inspect", listener, options);
  return subscribe(inspectors, listener, options);
}

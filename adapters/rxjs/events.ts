import {
  type DetailOf,
  type EventOf,
  LazyError,
  type LazyTimer,
  type Listenable,
  type ListenOptions,
  listen,
  type TimerEvent,
} from "lazy-signals";
import { Observable } from "rxjs";

type OfType<Event, Type> = Extract<Event, { type: Type }>;

/**
 * Every event of a lazy, timer, record, family or mutation. It runs nothing.
 *
 * @example
 * observeEvents(user).subscribe((event) => console.log(event.type));
 */
export function observeEvents<Event>(source: Listenable<Event>, options?: { detailed?: false }): Observable<Event>;
export function observeEvents<Source extends Listenable<unknown>>(
  source: Source,
  options: ListenOptions,
): Observable<EventOf<Source> | DetailOf<Source>>;
export function observeEvents(source: Listenable<unknown>, options: ListenOptions = {}): Observable<unknown> {
  return new Observable((subscriber) => listen(source, (event) => subscriber.next(event), options));
}

function observeType<Event, Type extends string>(
  source: Listenable<Event>,
  type: Type,
): Observable<OfType<Event, Type>> {
  // No operator is imported, since RxJS 6 keeps them in another place.
  return new Observable((subscriber) =>
    listen(
      source,
      (event) => (event as { type: string }).type === type && subscriber.next(event as OfType<Event, Type>),
    ),
  );
}

/**
 * An event, with its reason, each time a lazy turns stale or its load is superseded.
 *
 * @example
 * observeInvalidations(report).subscribe(({ reason }) => console.log(reason.kind));
 */
export function observeInvalidations<Event>(source: Listenable<Event>): Observable<OfType<Event, "invalidated">> {
  return observeType(source, "invalidated");
}

/**
 * An event each time a lazy or timer is reset, or a record is reverted.
 *
 * @example
 * observeResets(session).subscribe(showLogin);
 */
export function observeResets<Event>(source: Listenable<Event>): Observable<OfType<Event, "reset">> {
  return observeType(source, "reset");
}

/**
 * An event for each assignment or array method that changes a record.
 *
 * @example
 * observeChanges(form).pipe(debounceTime(500)).subscribe(saveDraft);
 */
export function observeChanges<Event>(record: Listenable<Event>): Observable<OfType<Event, "changed">> {
  return observeType(record, "changed");
}

/**
 * An event each time a timer is raised, and one on subscription if it is raised already.
 *
 * @example
 * observeRaised(idleTimer).subscribe(lockScreen);
 */
export function observeRaised(timer: LazyTimer): Observable<OfType<TimerEvent, "raised">>;
export function observeRaised<Event>(timers: Listenable<Event>): Observable<OfType<Event, "raised">>;
export function observeRaised(source: Listenable<TimerEvent>): Observable<TimerEvent> {
  const timer = source as LazyTimer;
  return new Observable((subscriber) => {
    if (typeof source !== "function" && !timer?.resetUnraisable) {
      throw new LazyError(
        "INVALID_ARGUMENT",
        "observeRaised",
        "got an invalid timer. Pass a LazyTimer, or a family of them.",
      );
    }
    // The deadline may pass between these two steps, and must then be emitted only once.
    let isEmitted = false;
    subscriber.add(
      listen(source, (event) => {
        if (event.type === "raised" && !isEmitted) subscriber.next(event);
        isEmitted = false;
      }),
    );
    isEmitted = typeof source !== "function" && timer.peek();
    if (isEmitted) subscriber.next({ type: "raised", source: timer });
  });
}

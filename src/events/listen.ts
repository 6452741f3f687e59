import { rejectArgument } from "../arguments.js";
import { isFamily } from "../family/family.js";
import type { DetailOf, EventOf, Listenable, ListenOptions } from "../listenable.js";
import { type Observable, observersOf, subjectOf } from "../status/observers.js";
import { countWatcher } from "../status/status.js";
import { connect, hear } from "./hear.js";
import { checkListener } from "./subscriptions.js";

function countListener(subject: Observable, isAdded: boolean): void {
  countWatcher(subject, isAdded);
  if (isFamily(subject)) subject._watchMembers(observersOf(subject)._watcherCount ? connect : undefined);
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
  // What happened before this call is noticed first, so that the new listener does not hear it.
  subject._notice();
  countListener(subject, true);
  return hear(subject, listener, options, () => countListener(subject, false));
}

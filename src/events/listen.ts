import { rejectArgument } from "../arguments.js";
import type { Entry } from "../family/entry.js";
import type { Registry } from "../family/registry.js";
import {
  countWatcher,
  type DetailOf,
  type EventOf,
  type Listenable,
  type ListenOptions,
  observersOf,
  subjectOf,
} from "../graph/index.js";
import { connect, overhear, type Subject } from "./overhear.js";
import { checkListener } from "./subscriptions.js";

/** While a family has listeners, it watches the members that it holds. That keeps none of them in use. */
function tapMembers(registry: Registry, isListened: boolean): void {
  function tap(entry: Entry, isTapped: boolean): void {
    if (entry._isTapped === isTapped || !entry._held) return;
    entry._isTapped = isTapped;
    // With `max: 0` a new member is evicted before anything else could connect it.
    if (isTapped) connect(entry._held);
    const change = isTapped ? 1 : -1;
    observersOf(entry._held)._taps += change;
    registry._changing = entry;
    countWatcher(entry._held, change);
    registry._changing = undefined;
  }
  if (isListened === !!registry._onHeld) return;
  registry._onHeld = isListened ? tap : undefined;
  for (const entry of [...registry._held]) tap(entry, isListened);
}

function countListener(subject: Subject, change: number): void {
  countWatcher(subject, change);
  if (subject._registry) tapMembers(subject._registry, observersOf(subject)._watchers > 0);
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
  const subject: Subject | undefined = subjectOf(source);
  if (!subject?._notice) rejectArgument("listen", "source", source, "a lazy, timer, record, family or mutation");
  checkListener(subject.name as string, listener, options);
  // What happened before this call is noticed first, so that the new listener does not hear it.
  subject._notice();
  if (subject._registry?._onHeld) for (const entry of subject._registry._held) entry._held?._notice();
  countListener(subject, 1);
  return overhear(subject, listener, options, () => countListener(subject, -1));
}

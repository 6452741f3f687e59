import { addInspector } from "./graph/listen.js";
import type { LazyEvent } from "./lazy/types.js";
import type { TimerEvent } from "./time/timer.js";
import type { TrackedEvent } from "./tracked/types.js";

/** Any event that the library raises. */
export type InspectedEvent = LazyEvent | TimerEvent | TrackedEvent;

/**
 * Calls `listener` with every event that the library raises. It subscribes to nothing, so it hears of an unwatched
 * lazy turning stale when that is noticed. Returns a function that stops it.
 *
 * @example
 * const stop = inspect((event) => console.debug(event.source.name, event.type));
 */
export function inspect(listener: (event: InspectedEvent) => void): () => void {
  return addInspector(listener);
}

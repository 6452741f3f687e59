import { setTracing } from "../graph/index.js";
import type { LazyDetail, LazyEvent } from "../lazy/types.js";
import type { ListenOptions } from "../listenable.js";
import type { MutationEvent } from "../mutation/types.js";
import { setInspection } from "../status/observers.js";
import type { TimerEvent } from "../time/timer.js";
import type { TrackedDetail, TrackedEvent } from "../tracked/types.js";
import { inspectors, raise } from "./raise.js";
import { checkListener, subscribe } from "./subscriptions.js";

/** Any event that the library raises. */
export type InspectedEvent = LazyEvent | TimerEvent | TrackedEvent;

/** Any event that `{ detailed: true }` adds. For `inspect` that includes those of mutations. */
export type InspectedDetail = LazyDetail | TrackedDetail | MutationEvent;

/**
 * Calls `listener` with every event that the library raises. It subscribes to nothing, so it hears of an unwatched
 * lazy turning stale when that is noticed. Returns a function that stops it.
 *
 * @example
 * const stop = inspect((event) => console.debug(event.source.name, event.type));
 */
export function inspect(listener: (event: InspectedEvent) => void, options?: { detailed?: false }): () => void;
export function inspect(
  listener: (event: InspectedEvent | InspectedDetail) => void,
  options: ListenOptions,
): () => void;
export function inspect(listener: (event: never) => void, options?: ListenOptions): () => void {
  checkListener("inspect", listener, options);
  const update = (): void => {
    setInspection(inspectors.size ? raise : undefined);
    setTracing(inspectors.size > 0);
  };
  const stop = subscribe(inspectors, listener, options, update);
  update();
  return stop;
}

export {
  observeChanges,
  observeEvents,
  observeInvalidations,
  observeRaised,
  observeResets,
} from "./events.js";
export { fromObservable } from "./from-observable.js";
export { type Invalidatable, invalidateOn } from "./invalidate-on.js";
export { schedulerClock } from "./scheduler-clock.js";
export { observeDirty, observeValue } from "./values.js";

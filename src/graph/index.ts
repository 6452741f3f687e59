// The one door to the graph. Only this folder knows signals-core's members, links and flags.
//
//   Derived   a computed that can be forced to run, and asked whether it would
//   Port      any other source: sampled when it is read, or a trigger that someone fires
//   Gate      hears that its sources may have changed, without running them
//   Face      what a user holds in front of one of these

export { announce } from "./announce.js";
export { type Cause, faceOf, reasonOf, type StaleReason, type Trail } from "./cause.js";
export { afterCollection } from "./collection.js";
export { later, loopError, readDepth, recheckUnwatched, soon, write } from "./delivery.js";
export { Derived } from "./derived.js";
export {
  acceptSources,
  hasInputChanged,
  isSpent,
  markCurrent,
  mustRun,
  renewSpent,
  restoreStale,
  Upstream,
} from "./driven.js";
export { blendIn, disguises, Face } from "./face.js";
export { countReaders, Gate, type Hearer } from "./gate.js";
export { Inputs } from "./inputs.js";
export {
  batch,
  checkLayout,
  computed,
  createCoreModel,
  effect,
  Signal,
  type Source,
  signal,
  untracked,
} from "./internals.js";
export { dependencyOf, lastValueOf, rewire, roleOf, sourcesOf, standInsFor, writesOf } from "./links.js";
export {
  addInspector,
  type Detailed,
  type DetailOf,
  type EventOf,
  type Listenable,
  type ListenOptions,
  listen,
  overhear,
} from "./listen.js";
export {
  type AnyEvent,
  deliver,
  emit,
  hasTargets,
  isHeard,
  type Observable,
  type Observers,
  type Owner,
  observersOf,
  subjectOf,
} from "./observers.js";
export { noteDiscovery, type Pollable, type Reach } from "./polling.js";
export { Port, type Role } from "./port.js";
export type { Driver } from "./refreshable.js";
export { type Reader, Relay } from "./relay.js";
export { ask, isStatusWatched } from "./status.js";

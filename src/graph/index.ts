// The one door to the graph. Only this folder knows signals-core's members, links and flags.
//
//   Derived   a computed that can be forced to run, and asked whether it would
//   Port      any other source: sampled when it is read, or a trigger that someone fires
//   Gate      hears that its sources may have changed, without running them
//   Face      what a user holds in front of one of these

export { announce, fire } from "./announce.js";
export { type Cause, reasonOf, type Trail } from "./cause.js";
export { afterCollection } from "./collection.js";
export { later, readDepth, recheckUnwatched, soon } from "./delivery.js";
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
export { blendIn, disguises, Face, faceOf } from "./face.js";
export { countReaders, Gate } from "./gate.js";
export { Inputs } from "./inputs.js";
export { batch, computed, effect, Signal, type Source, untracked } from "./internals.js";
export { checkLayout } from "./layout.js";
export { dependencyOf, rewire, sourcesOf, standInsFor, writesOf } from "./links.js";
export type { Detailed, DetailOf, EventOf, Listenable, ListenOptions } from "./listenable.js";
export {
  attend,
  emit,
  hasTargets,
  inspection,
  isHeard,
  type Observable,
  type Observers,
  observersOf,
  reviewUse,
  subjectOf,
} from "./observers.js";
export { createCoreModel, signal } from "./peer.js";
export { noteDiscovery } from "./polling.js";
export { lastValueOf, type Pollable, Port, putQuietly, type Reach, type Role, roleOf } from "./port.js";
export type { StaleReason } from "./reasons.js";
export type { Driver } from "./refreshable.js";
export { createRelay, fireRelay, moveRelay, type Reader, readRelay } from "./relay.js";
export { createSampled, look, readSample, type Sampler } from "./sampled.js";
export { ask, countWatcher, isStatusWatched, statusChanged } from "./status.js";
export { loopError, write, writeTo } from "./write.js";

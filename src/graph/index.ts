// The one way into the graph. Only this folder knows signals-core's members, links and flags.
//
//   Derived        a computed that can be forced to run, and asked whether it would
//   CustomSource   any other source: sampled when it is read, or changed by hand
//   Watcher        hears that its sources may have changed, without running them
//   Handle         what a user holds in place of one of these

export { announce, announceLater, fire } from "./announce.js";
export { type Cause, reasonOf, traceCause } from "./cause.js";
export { CustomSource, lastValueOf, type Pollable, roleOf, type SourceRole } from "./custom-source.js";
export { Derived } from "./derived.js";
export { isWakingEffects, onEffectCreated } from "./effects.js";
export { Handle, handleOf, identities } from "./handle.js";
export { currentReader, passAsSignal, type Source } from "./internals.js";
export { checkLayout } from "./layout.js";
export { dependencyOf, hasSubscribers, isPlainSignal, rewire, sourcesOf, versionOf } from "./links.js";
export { notePolledChange } from "./polling.js";
export { enqueue, Queue, readDepth, recheckUnwatched } from "./queues.js";
export { type RunStrategy, setTracing } from "./refreshable.js";
export { Relay } from "./relay.js";
export { RunTracker } from "./run-tracker.js";
export { NodeControls } from "./runner.js";
export { createSampled, readSample, takeSample } from "./sampled.js";
export { UpstreamSnapshot } from "./upstream.js";
export { countReaders, isNeeded, Watcher } from "./watcher.js";
export { write } from "./write.js";

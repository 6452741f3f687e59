export type { ReadonlySignal, Signal } from "@preact/signals-core";
export { batch, computed, effect, signal, untracked } from "@preact/signals-core";
export { type Dependency, dependenciesOf } from "./dependencies.js";
export { LazyError, type LazyErrorCode } from "./errors.js";
export {
  type Family,
  type FamilyControls,
  type FamilyEvent,
  type FamilyOptions,
  family,
  type MemberFactory,
} from "./family/family.js";
export { type EventOf, type Listenable, listen } from "./graph/listen.js";
export { type InspectedEvent, inspect } from "./inspect.js";
export { lazyAsync } from "./lazy/async/lazy-async.js";
export type {
  AsyncLazy,
  AsyncLazyOptions,
  Concurrency,
  GetOptions,
  LoadContext,
  Loader,
  RetryOptions,
} from "./lazy/async/types.js";
export { lazy } from "./lazy/lazy.js";
export { invalidateTags } from "./lazy/tags.js";
export type { Lazy, LazyControls, LazyEvent, LazyOptions, LazyState, StaleReason } from "./lazy/types.js";
export { type Configurable, type ConfigurableOptions, configurable } from "./objects/configurable.js";
export { defineLazy, type LazyProperties, type PropertyFactories } from "./objects/define-lazy.js";
export { type Fields, fields } from "./objects/fields.js";
export { lazyNew } from "./objects/lazy-new.js";
export { type LazyProperty, type LazyPropertyDecorator, lazyProperty } from "./objects/lazy-property.js";
export { lazyOf } from "./objects/property.js";
export { fromStore, type Store } from "./stores/from-store.js";
export { syncTags, type Transport } from "./stores/sync-tags.js";
export type { TimerOptions } from "./time/alarm.js";
export { type Clock, type ClockOptions, createClock, systemClock } from "./time/clock.js";
export type { Duration, Instant } from "./time/duration.js";
export { ManualClock } from "./time/manual-clock.js";
export { ticker } from "./time/ticker.js";
export { LazyTimer, type LazyTimerConstructor, type TimerEvent } from "./time/timer.js";
export type { FieldAt, Path, PathIn, PathsIn } from "./tracked/path-types.js";
export { tracked } from "./tracked/record.js";
export type {
  Change,
  ChangedEvent,
  Conflict,
  Issue,
  JsonPatchOperation,
  Patch,
  RecordStatus,
  SaveOptions,
  SaveRequest,
  Tracked,
  TrackedEvent,
  TrackedOptions,
} from "./tracked/types.js";

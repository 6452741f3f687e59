export { fromStore, type Store } from "./bridges/from-store.js";
export { fromSubscribable, type Subscribable } from "./bridges/from-subscribable.js";
export { syncTags, type Transport } from "./bridges/sync-tags.js";
export { type Dependency, dependenciesOf } from "./dependencies.js";
export { type Entity, type EntityOptions, entity } from "./entity/entity.js";
export { LazyError, type LazyErrorCode } from "./errors.js";
export { type InspectedDetail, type InspectedEvent, inspect } from "./events/inspect.js";
export { listen } from "./events/listen.js";
export { type Explanation, explain, invalidatorOf } from "./explain.js";
export {
  type Family,
  type FamilyControls,
  type FamilyEvent,
  type FamilyOptions,
  family,
  type MemberFactory,
} from "./family/family.js";
export { lazy } from "./lazy/lazy.js";
export type { Lazy, LazyControls, LazyDetail, LazyEvent, LazyOptions, LazyState, Tags } from "./lazy/types.js";
export type { Detailed, DetailOf, EventOf, Listenable, ListenOptions } from "./listenable.js";
export { type BatchedLoad, type BatchedOptions, batched } from "./load/batched.js";
export { hydratedResult, serverResult } from "./load/first-render.js";
export { lazyAsync } from "./load/lazy-async.js";
export type {
  AsyncLazy,
  AsyncLazyOptions,
  Concurrency,
  GetOptions,
  LoadContext,
  Loader,
  LoadResult,
  RetryOptions,
} from "./load/types.js";
export { withoutLoading } from "./load/without-loading.js";
export { mutation } from "./mutation/mutation.js";
export type { FailedCall, Mutation, MutationEvent, MutationOptions, RowTarget, Show } from "./mutation/types.js";
export { type Configurable, type ConfigurableOptions, configurable } from "./objects/configurable.js";
export { defineLazy, type LazyProperties, type PropertyFactories } from "./objects/define-lazy.js";
export { type Fields, fields } from "./objects/fields.js";
export { lazyNew } from "./objects/lazy-new.js";
export { type LazyProperty, type LazyPropertyDecorator, lazyProperty } from "./objects/lazy-property.js";
export { lazyOf } from "./objects/property.js";
export { paged } from "./paged/paged.js";
export type { ItemOf, PageContext, Paged, PagedOptions, Paging } from "./paged/types.js";
export { batch, type ReadonlySignal, type Signal, untracked } from "./peer.js";
export type { StaleReason } from "./reasons.js";
export { computed, effect, signal } from "./signals.js";
export { closeStore } from "./store/close.js";
export { defineStore, type ErrorContext, type StoreDefaults } from "./store/define.js";
export { contentsOf, type Facts, factsOf } from "./store/facts.js";
export { createModel } from "./store/model.js";
export { type RevalidateOptions, revalidate, revalidateOnFocus } from "./store/revalidate.js";
export { invalidateTags } from "./tags/invalidate.js";
export type { Invalidator } from "./tags/invalidator.js";
export { type Clock, type ClockOptions, createClock, systemClock } from "./time/clock.js";
export type { Duration, Instant } from "./time/duration.js";
export { ManualClock } from "./time/manual-clock.js";
export { ticker } from "./time/ticker.js";
export type { TimerOptions } from "./time/timed-signal.js";
export { LazyTimer, type LazyTimerConstructor, type TimerEvent } from "./time/timer.js";
export { trackContents } from "./tracked/editing/contents.js";
export { editableCopy } from "./tracked/editing/copies.js";
export { type LiveObserver, observeLiveObjects } from "./tracked/editing/observers.js";
export {
  type BindingOptions,
  bindField,
  type ControlAttributes,
  type FieldBinding,
  type FieldOptions,
  type FieldState,
} from "./tracked/form/controls/binding.js";
export type { Control } from "./tracked/form/controls/conversion.js";
export { formOf } from "./tracked/form/form.js";
export type { CheckOptions, Form, ServerIssue, SubmitOptions } from "./tracked/form/types.js";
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
  TrackedDetail,
  TrackedEvent,
  TrackedOptions,
} from "./tracked/types.js";

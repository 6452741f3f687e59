import { checkType } from "../arguments.js";
import { countReaders, enqueue, passAsSignal, Queue, reasonOf, type Source, write } from "../graph/index.js";
import { LazyNode, tagsOn } from "../lazy/node.js";
import { createPolicy } from "../lazy/policy.js";
import type { Moment } from "../moments.js";
import type { StaleReason } from "../reasons.js";
import type { PartFacts, PartKind } from "../scope/part.js";
import { readStatus } from "../status/status.js";
import { type TagScope, unownedTags } from "../tags/scope.js";
import type { Clock } from "../time/clock.js";
import type { Change } from "./change-log.js";
import type { ListEnds, RenderFacts, Sent } from "./first-render.js";
import { Load, type LoadHandle } from "./load.js";
import { AsyncMembers, confirmedOf, readAtOf } from "./members.js";
import { rowFindersOf } from "./pushes.js";
import { type Held, type Incoming, type Overlay, SEEDED } from "./resource.js";
import { describe, type Outdated, type ResultFields } from "./result.js";
import { toSettings } from "./settings.js";
import type { AsyncLazyOptions, Loader } from "./types.js";

type AnyNode = LazyNode<unknown>;

/** The loader is never the node's own factory. */
const noFactory = (): void => {};

/** An async lazy as the other parts of the library see it. Its user holds this same object. */
export class AsyncHandle<T> extends AsyncMembers<T> implements LoadHandle<T> {
  readonly _load: Load<T>;
  _results: ResultFields[] | undefined = undefined;
  declare _sent: Sent | undefined;
  /** The last text that was weighed against its value: when that was written, and when its server had read the value. */
  declare _reachedBy: { readonly _at: number; readonly _readAt: number } | undefined;

  /** The options must have been checked. */
  constructor(name: string, loader: Loader<T>, options: AsyncLazyOptions<T> | undefined) {
    checkType(name, "factory", loader, "function");
    const settings = toSettings(name, options);
    super(new LazyNode(noFactory, name, options && createPolicy(name, options, settings._owner)));
    this._load = new Load(this._node, this, loader, settings, options?.poll);
  }

  // As a `Resource`

  get _clock(): Clock {
    return this._load._settings._clock;
  }

  _takesValues(): boolean {
    return this._load._takesValues();
  }

  _isLoading(): boolean {
    return this._load._isLoading();
  }

  _snapshot(): Held<T> | undefined {
    const { _held: value, _readAt: readAt } = this._load._confirmed;
    return readAt === undefined ? undefined : { _value: value, _readAt: readAt };
  }

  _put(incoming: Incoming<T>): boolean {
    return this._load._put(incoming);
  }

  _push(change: Change<T>): void {
    this._load._push(change);
  }

  _replay(value: T, since: Moment, needsReload: () => void, until?: Moment): T {
    return this._load._replay(value, since, needsReload, until);
  }

  _isUnchangedSince(since: Moment, ownTags: readonly string[]): boolean {
    const { _node: node, _load: load } = this;
    const readAt = load._confirmed._readAt ?? SEEDED;
    node._notice();
    if (readAt === SEEDED || load._changedAt > since) return false;
    const cause = node._staleCause();
    if (!cause) return true;
    const reason = reasonOf(cause) as StaleReason;
    // The first cause hides a second one, so each of the other tags is looked up.
    const otherTags = this._tags().filter((tag) => !ownTags.includes(tag));
    return (
      reason.kind === "tag" &&
      ownTags.includes(reason.tag) &&
      this._tagScope()._findInvalidated(otherTags, since) === undefined &&
      !load._inputs?._differ()
    );
  }

  _getOverlay(): Overlay<T> | undefined {
    return this._load._overlay;
  }

  _show(overlay: Overlay<T> | undefined): void {
    this._load._show(overlay);
  }

  _resume(): void {
    enqueue(Queue.restart, () => this._load._resume());
  }

  _invalidatePreviewed(detail: unknown): void {
    this.invalidate(detail);
  }

  // As a store's `Part`

  get _kind(): PartKind {
    return "async";
  }

  _close(): void {
    this._load._close();
  }

  _revalidate(olderThan: number, detail: string): void {
    if (!this._isLoading() && this._isDue(olderThan)) this._node.invalidate(detail);
  }

  _isDue(olderThan: number): boolean {
    if (this._hasFailed()) return true;
    if (this._node._policy?._expiry) return !!this._load._waitingExpiry?._isWaiting();
    return (this._age() ?? NaN) >= olderThan;
  }

  _facts(): PartFacts {
    return { _confirmed: { _value: this._load._confirmed._held }, _age: this._age(), _tags: this._tags() };
  }

  _age(): number | undefined {
    const updatedAt = this._load._confirmed._updatedAt;
    return updatedAt === undefined ? undefined : this._clock.peek() - updatedAt;
  }

  _tags(): string[] {
    return tagsOn(this._node as AnyNode);
  }

  /** The tags that it would have with this value. */
  _tagsFor(value: T): readonly string[] {
    return [...this._tags(), ...(this._node._policy?._tagging?._tagsOf(value, this.name) ?? [])];
  }

  _tagScope(): TagScope {
    return this._load._settings._owner?._tags ?? unownedTags;
  }

  // For a record that follows it, and for storage

  /** A read that gives the value without previews. */
  _readConfirmed(): Held<T> | undefined {
    this._node.value;
    readStatus(this._node as AnyNode, confirmedOf);
    readStatus(this._node as AnyNode, readAtOf);
    return this._snapshot();
  }

  /** What a loader depends on when it awaits this lazy. */
  _answerSource(): Source {
    return this._load._getDependents()._getRelay()._source;
  }

  _hasFailed(): boolean {
    return !!this._load._confirmed._failure;
  }

  /** Whether no load is running or due. */
  _isIdle(): boolean {
    return this._load._phase._is === "idle";
  }

  /** The last moment at which it was given a value from outside, took in an invalidation, or was made. */
  _changedAt(): Moment {
    return this._load._changedAt;
  }

  /** Whether a push has come after `since` that `value` may lack. */
  _hasMissedPush(value: T, since: Moment): boolean {
    return rowFindersOf(this._node).some((finder) => finder._hasOutdatedRow(value, since, true));
  }

  /** Whether its value came from `set`, `seed` or `override`. */
  _isGiven(): boolean {
    return this._load._confirmed._hasValue() && this._load._confirmed._isGiven;
  }

  /** Whether a change of it could show on a screen. A listener shows nothing. */
  _isOnScreen(): boolean {
    const statuses = this._node._observers?._statuses?.values() ?? [];
    const isAwaited = !!this._load._dependents?._relay?._source._isWatched();
    return isAwaited || countReaders(this._node, 1) > 0 || [...statuses].some((status) => status._isWatched());
  }

  _hasOutdatedInputs(): boolean {
    return !!this._load._confirmed._inputs?._differ();
  }

  /** Whether a part that is `age` old would be expired as it arrives. */
  _wouldBeExpired(value: T, age: number, until: number | undefined): boolean {
    const lifetime = this._node._policy?._expiry?._lifetimeOf(value, this.name, age);
    return !!lifetime && (until ?? lifetime._until) <= lifetime._from;
  }

  _renderFacts(onlyGiven: boolean): RenderFacts {
    if (onlyGiven && !this._isGiven()) return {};
    const isStale = this.state !== "fresh";
    const hasValue = this.isValueCreated && !(isStale && this._hasOutdatedInputs());
    const held = hasValue ? { _value: this._node._held } : undefined;
    return { _held: held, _isStale: isStale, _hasFailed: !onlyGiven && this._hasFailed(), _ends: this._ends() };
  }

  /** A list says whether it goes on at either end. */
  _ends(): ListEnds | undefined {
    return undefined;
  }

  /** When the value expires, if its `ttl` gave that as a `Date`. */
  _fixedEnd(): number | undefined {
    const lifetime = this._load._confirmed._lifetime;
    return lifetime?._isDate && lifetime._until < Infinity ? lifetime._until : undefined;
  }

  _hasHadPush(): boolean {
    return !!this._load._pushes;
  }

  /** The lazies that have an age and dependencies: a list's pages, or else this one. */
  _parts(): readonly AsyncHandle<unknown>[] {
    return [this as AsyncHandle<unknown>];
  }

  // For a paged list and its pages, which extend this class

  /** A hidden lazy is a private part of another. It raises no events, and reasons do not name it. */
  get _isHidden(): boolean {
    return false;
  }

  _completeValue(value: T, since: Moment, needsReload: () => void): T {
    return this._replay(value, since, needsReload);
  }

  _describe(outdated: Outdated): ResultFields {
    return describe(this._load as Load<unknown>, outdated);
  }

  /** As `get()`, but an expiry that is waiting goes on waiting. */
  _ask(resolve: (value: T) => void, reject: (error: unknown) => void, signal?: AbortSignal): void {
    this._load._getCallers()._get(resolve, reject, signal);
    this._load._releaseCallers();
  }

  /** Depends on its answer and starts a load if one is due, as `get()` does, but waits for nothing. */
  _readAnswer(): void {
    this._load._getCallers()._read(false);
    this._load._releaseCallers();
  }

  _releaseExpiry(): void {
    const phase = this._load._phase;
    // An outdated load has taken that expiry in already. Each caller would outdate the ones before it once more.
    if (phase._is !== "running" || !phase._isOutdated) this._load._waitingExpiry?._release();
  }

  /** Takes `next` for what a push makes of the held value. `change` is kept for answers that are on their way. */
  _putPushed(next: T, change: Change<T>): void {
    this._load._logPush(change);
    this._load._putPushed(next, change);
  }

  _dropPreviews(): void {
    this._load._removeOverlay();
  }

  /** Fails with the error of `part`, and keeps its value. Must be called in a write. */
  _failLike(part: AsyncHandle<unknown> | undefined, error: unknown): void {
    this._load._fail(error, part?._load._confirmed._failure?._heardBy);
    this._node._publish();
  }

  /** Runs a write that gives it an outcome. The effects that this wakes do not retry a failure by calling `get()`. */
  _deliver(change: () => void): void {
    this._load._isDelivering = true;
    try {
      write(change, this.name);
    } finally {
      this._load._isDelivering = false;
    }
  }

  _isDelivering(): boolean {
    return this._load._isDelivering;
  }
}
passAsSignal(AsyncHandle);

import { LazyError } from "../errors.js";
import {
  type Cause,
  Derived,
  enqueue,
  isNeeded,
  passAsSignal,
  Queue,
  type RunStrategy,
  reasonOf,
  type Source,
  sourcesOf,
  takeSample,
  write,
} from "../graph/index.js";
import type { StaleReason } from "../reasons.js";
import type { Part, PartKind } from "../scope/part.js";
import { emit, type Observable, type Observers, observersOf, reviewUse } from "../status/observers.js";
import { readStatus, statusChanged, statusSource } from "../status/status.js";
import { tagOf } from "../tags/scope.js";
import { type Arrival, discard, dropValue, examine, takeValue, ValueOrigin } from "./outcome.js";
import type { Policy } from "./policy.js";
import type { LazyState } from "./types.js";

/** Runs a node in place of a factory, and keeps its outcome. The node then holds only what readers see. */
export interface LazyRunner extends RunStrategy {
  /** The node turned stale. Returns true if the runner will say so itself, once it knows that an input differs. */
  _onStale(): boolean;
  _state(): LazyState;
  _firstCause(): Cause | undefined;
  _isBusy(): boolean;
  _reset(): void;
}

type AnyNode = LazyNode<unknown>;
const stateOf = (node: AnyNode): LazyState => node._state();
const staleReasonOf = (node: AnyNode): StaleReason | undefined =>
  node._state() === "stale" ? (reasonOf(node._firstCause() as Cause) as StaleReason) : undefined;
const cachedOf = (node: AnyNode): unknown => node._held;
const hasValue = (node: AnyNode): boolean => node._hasValue();
const isOverridden = (node: AnyNode): boolean => node._isOverridden();
const interventionsOf = (node: AnyNode): number => observersOf(node)._interventions;

const MANUAL: StaleReason = { kind: "manual", detail: undefined };

/** A lazy: its options, the outcome that it holds, and the ways to change that from outside. */
export class LazyNode<T> extends Derived<T> implements Observable, Part {
  declare _runner: LazyRunner | undefined;
  _observers: Observers | undefined = undefined;

  constructor(
    factory: () => unknown,
    name: string,
    readonly _policy: Policy<T> | undefined,
  ) {
    super(factory, name);
    if (_policy?._processesResults()) this._needResultProcessing();
  }

  get state(): LazyState {
    return readStatus(this as AnyNode, stateOf);
  }

  get staleReason(): StaleReason | undefined {
    return readStatus(this as AnyNode, staleReasonOf);
  }

  get isValueCreated(): boolean {
    return readStatus(this as AnyNode, hasValue);
  }

  get cached(): T | undefined {
    return readStatus(this as AnyNode, cachedOf) as T | undefined;
  }

  get isOverridden(): boolean {
    return readStatus(this as AnyNode, isOverridden);
  }

  invalidate(detail?: unknown): void {
    this._invalidate(detail === undefined ? MANUAL : ({ kind: "manual", detail } as StaleReason));
  }

  reset(): void {
    write(() => this._reset(), this.name);
  }

  set(value: T): void {
    if (!this._isOverridden()) this._replace(value, ValueOrigin.set);
  }

  override(value: T): void {
    this._replace(value, ValueOrigin.override);
  }

  _state(): LazyState {
    this._notice();
    if (this._runner) return this._runner._state();
    if (!this._hasValue() && !this._hasFailed()) return "empty";
    return this._staleCause() ? "stale" : this._hasFailed() ? "failed" : "fresh";
  }

  _firstCause(): Cause | undefined {
    return this._runner ? this._runner._firstCause() : this._staleCause();
  }

  // Outcomes

  _cachesErrors(): boolean {
    return this._policy?._cachesErrors !== false;
  }

  _finishRun(outcome: unknown, threw: boolean): void {
    let arrival: Arrival<T>;
    try {
      if (this._observers?._statuses) this._throwIfInRing();
      if (threw) throw outcome;
      arrival = examine(this, this, outcome as T, ValueOrigin.made);
    } catch (error) {
      if (!threw) discard(this, this, outcome as T);
      this._putError(error);
      emit(this, "failed", { error });
      return;
    }
    takeValue(this, this, arrival);
    // The factory invalidated a tag that only its result has revealed.
    const tag = this._policy?._findInvalidated(arrival._tags, this._policy._ranAt);
    if (tag !== undefined) this._invalidate({ kind: "tag", tag } as StaleReason);
  }

  _replace(value: T, origin: ValueOrigin): void {
    write(() => {
      const arrival = examine(this, this, value, origin);
      this._beginReplacing(origin);
      takeValue(this, this, arrival);
      this._publish();
    }, this.name);
  }

  /** From now on it depends on its tags, its expiry and `sources`: by default, those of its last run. */
  _beginReplacing(origin: ValueOrigin, sources = sourcesOf(this)): void {
    const isOverride = origin === ValueOrigin.override;
    refuseIfRunning(this);
    this._takeOver(isOverride ? [] : [...(this._policy?._ownSources() ?? []), ...sources], isOverride);
  }

  _reset(): void {
    if (this._isRunning()) {
      // The read in progress still needs its answer.
      this.invalidate();
      enqueue(Queue.verify, () => this._isStale() && this.reset());
    } else if (this._runner) this._runner._reset();
    else if (!this._isUntouched()) {
      dropValue(this, this._held);
      this._publish();
    }
  }

  // What the graph reports

  _onStale(cause: Cause): void {
    if (!this._runner?._onStale()) emit(this, "invalidated", { reason: reasonOf(cause) });
  }

  _onVerified(): void {
    emit(this, "verified", undefined, true);
  }

  _onChecked(): void {
    const observers = observersOf(this);
    // A source that was written during the run could not be noticed then.
    if (observers._watcherCount) this._isStale();
    else if (!observers._statuses && !observers._raise) this._setObserved(false);
    statusChanged(this);
  }

  _onTargetsChanged(): void {
    reviewUse(this);
  }

  _onStatusChanged(): void {
    statusChanged(this);
  }

  _onIntervention(isReplacement: boolean): void {
    if (!this._observers) return;
    this._observers._interventions++;
    if (isReplacement) this._observers._replacements++;
  }

  _interventionSource(): Source {
    const source = statusSource(this as AnyNode, interventionsOf);
    takeSample(source);
    return source;
  }

  _watchedSource(): Source {
    return this;
  }

  get _kind(): PartKind {
    return "lazy";
  }

  _close(): void {
    this._reset();
  }
}
passAsSignal(LazyNode);

export function refuseIfRunning(node: Derived<unknown>): void {
  if (node._isRunning()) {
    throw new LazyError("INVALID_STATE", node.name, "was set by its own factory. Return the value instead.");
  }
}

/** Whether its family has to hold a lazy, watchers aside. */
export const isLazyInUse = (node: LazyNode<unknown>): boolean =>
  isNeeded(node) || node._isOverridden() || node._isRunning() || !!node._runner?._isBusy();

/** Whether its values have to be disposed. */
export const holdsResource = (node: object): boolean => !!(node as Partial<LazyNode<unknown>>)._policy?._dispose;

/** The tags that a lazy has now. */
export const tagsOn = (node: Partial<Pick<LazyNode<unknown>, "_policy">>): string[] =>
  node._policy?._tagging?._sources.map((source) => tagOf(source) as string) ?? [];

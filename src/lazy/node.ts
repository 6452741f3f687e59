import { checkOptions, checkType, type OptionTypes } from "../arguments.js";
import { LazyError } from "../errors.js";
import {
  ask,
  blendIn,
  type Cause,
  Derived,
  type Driver,
  emit,
  hasTargets,
  later,
  reasonOf,
  type Source,
  type StaleReason,
  sourcesOf,
  standInsFor,
  writeTo,
} from "../graph/index.js";
import type { Life } from "./expiry.js";
import { findInvalidated } from "./moments.js";
import { Policy } from "./policy.js";
import type { LazyOptions, LazyState } from "./types.js";

/** How a value came. */
export const enum Origin {
  /** The factory or the loader made it. */
  made,
  set,
  override,
}

/** A value, and what the options say of it. */
export interface Arrival<T> {
  readonly _value: T;
  readonly _origin: Origin;
  readonly _isEqual: boolean;
  readonly _tags: string[] | undefined;
  readonly _life: Life | undefined;
}

/** What a load adds to a driver. */
export interface LazyDriver<T> extends Driver {
  /** Why it was stale when loading began. To the user it stays so until a load ends. */
  readonly _staleBefore?: Cause;
  /** `_shown` is what readers see: the held value, with any previews over it. */
  readonly _face: object & { readonly _shown?: T };
  /** Wraps a `set`, an `override` or, with no origin, a `reset`. */
  _replace?(change: () => void, origin?: Origin): void;
  _isBusy?(): boolean;
}

type AnyNode = LazyNode<unknown>;
const stateOf = (node: AnyNode): LazyState => node._state();
const staleReasonOf = (node: AnyNode): StaleReason | undefined =>
  node._state() === "stale" ? reasonOf(node._firstCause() as Cause) : undefined;
const cachedOf = (node: AnyNode): unknown => (node._driver?._run ? node._driver._face._shown : node._held);
const hasValue = (node: AnyNode): boolean => node._hasValue();
const isOverridden = (node: AnyNode): boolean => node._isOverridden();

const MANUAL: StaleReason = { kind: "manual", detail: undefined };

/** A lazy: its options, the outcome that it holds, and the ways to change that from outside. */
export class LazyNode<T> extends Derived<T> {
  declare _driver: LazyDriver<T> | undefined;
  readonly _policy: Policy<T> | undefined;

  constructor(factory: () => unknown, options: LazyOptions<T> | undefined, optionTypes: OptionTypes, kind: string) {
    const name = checkOptions(kind, options, optionTypes);
    checkType(name, "factory", factory, "function");
    // A name alone needs no policy.
    const policy =
      options && Object.keys(options).some((option) => option !== "name") ? new Policy(name, options) : undefined;
    super(policy?._tagging || policy?._expiry ? withTriggers(policy, factory) : factory, name);
    this._policy = policy;
    if (policy?._isElaborate()) this._elaborate();
  }

  get state(): LazyState {
    return ask(this as AnyNode, stateOf);
  }

  get staleReason(): StaleReason | undefined {
    return ask(this as AnyNode, staleReasonOf);
  }

  get isValueCreated(): boolean {
    return ask(this as AnyNode, hasValue);
  }

  get cached(): T | undefined {
    return ask(this as AnyNode, cachedOf) as T | undefined;
  }

  get isOverridden(): boolean {
    return ask(this as AnyNode, isOverridden);
  }

  invalidate(detail?: unknown): void {
    this._invalidate(detail === undefined ? MANUAL : { kind: "manual", detail });
  }

  reset(): void {
    writeTo(this.name, () => this._reset());
  }

  set(value: T): void {
    if (!this._isOverridden()) writeTo(this.name, () => this._set(this._examine(value, Origin.set)));
  }

  override(value: T): void {
    writeTo(this.name, () => this._set(this._examine(value, Origin.override)));
  }

  _state(): LazyState {
    this._notice();
    if (!this._hasValue() && !this._hasFailed()) return "empty";
    return this._firstCause() ? "stale" : this._hasFailed() ? "failed" : "fresh";
  }

  _firstCause(): Cause | undefined {
    return this._driver?._staleBefore ?? this._staleCause();
  }

  /** Whether its family has to hold it, watchers aside. */
  _isInUse(): boolean {
    return hasTargets(this) || this._isOverridden() || this._isRunning() || !!this._driver?._isBusy?.();
  }

  _cachesErrors(): boolean {
    return this._policy?._options.cacheErrors !== false;
  }

  _finishRun(outcome: unknown, threw: boolean): void {
    let arrival: Arrival<T>;
    try {
      if (threw) throw outcome;
      arrival = this._examine(outcome as T, Origin.made);
    } catch (error) {
      if (!threw) this._discard(outcome as T);
      this._takeError(error);
      return;
    }
    this._takeValue(arrival);
    // The factory invalidated a tag that only its result has revealed.
    const tag = arrival._tags && findInvalidated(arrival._tags, this._policy?._ranAt as number);
    if (tag !== undefined) this._invalidate({ kind: "tag", tag });
  }

  // Every outcome comes through the next three methods: a run, a load, `set`, `override`, a seed and a hydration.

  /** Runs the user's callbacks on a value that is `age` old. They may throw, so this changes nothing. */
  _examine(value: T, origin: Origin, age = 0): Arrival<T> {
    const policy = origin === Origin.override ? undefined : this._policy;
    return {
      _value: value,
      _origin: origin,
      _life: policy?._expiry?._lifeOf(value, this.name, age),
      _isEqual: this._hasValue() && (policy ? policy._areEqual(this._held, value) : Object.is(this._held, value)),
      _tags: policy?._tagging?._tagsOf(value, this.name),
    };
  }

  _takeValue({ _value: value, _origin: origin, _isEqual: isEqual, _tags: tags, _life: life }: Arrival<T>): void {
    const policy = this._policy;
    const held = this._held;
    const isMade = origin === Origin.made;
    if (!isMade) emit(this, "set");
    this._putValue(isEqual ? held : value);
    if (isEqual) {
      if (isMade) this._discard(value);
    } else if (policy && !(policy._ownsValue && Object.is(held, value))) {
      const ownedHeld = policy._ownsValue;
      policy._ownsValue = isMade;
      if (ownedHeld) policy._dispose(held);
    }
    if (isMade) emit(this, "computed");
    if (tags) policy?._tagging?._replace(this, tags);
    if (life) policy?._expiry?._begin(this, life);
  }

  _takeError(error: unknown): void {
    this._putError(error);
    emit(this, "failed", { error });
  }

  /** Disposes a value that the factory made and that is not kept. */
  _discard(value: T): void {
    if (!this._hasValue() || !Object.is(value, this._held)) this._policy?._dispose(value);
  }

  // Changing it from outside

  /** Holds a value, and from now on depends on its own triggers and on `sources`: by default, those of its last run. */
  _set(arrival: Arrival<T>, sources?: Source[]): void {
    this._refuseIfRunning();
    const origin = arrival._origin;
    const isOverride = origin === Origin.override;
    this._replace(() => {
      const own = this._policy?._triggers() ?? [];
      this._takeOver(isOverride ? [] : standInsFor([...own, ...(sources ?? sourcesOf(this))]), isOverride);
      this._takeValue(arrival);
    }, origin);
  }

  _refuseIfRunning(): void {
    if (this._isRunning()) {
      throw new LazyError("INVALID_STATE", this.name, "was set by its own factory. Return the value instead.");
    }
  }

  _reset(): void {
    if (this._isRunning()) {
      // The read in progress still needs its answer.
      this.invalidate();
      later(() => this._isStale() && this.reset());
    } else if (!this._isUntouched()) {
      const { _held: held, _policy: policy } = this;
      const ownedHeld = policy?._ownsValue;
      this._replace(() => {
        this._empty();
        if (policy) policy._ownsValue = false;
        if (policy?._tagging) policy._tagging._triggers = policy._tagging._fixed;
        emit(this, "reset");
      });
      if (ownedHeld) policy._dispose(held);
    }
  }

  _replace(change: () => void, origin?: Origin): void {
    if (this._driver?._replace) this._driver._replace(change, origin);
    else change();
    this._publish();
  }
}
blendIn(LazyNode);

function withTriggers(policy: { _beginRun(): void }, factory: () => unknown): () => unknown {
  return function (this: unknown) {
    policy._beginRun();
    return factory.call(this);
  };
}

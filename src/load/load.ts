// What becomes of an async lazy's values. Each comes in through `_put`: a load's, `set`, `override`, a push, a
// mutation's answer, a seed, and what is hydrated or restored.
import { isCycleError } from "../errors.js";
import { isPlainSignal, rewire, roleOf, write } from "../graph/index.js";
import { refuseIfRunning } from "../lazy/node.js";
import { type Arrival, areEqual, discard, dropValue, examine, takeValue, ValueOrigin } from "../lazy/outcome.js";
import { type Moment, nextMoment } from "../moments.js";
import { failure, type Outcome, success } from "../promises.js";
import type { StaleReason } from "../reasons.js";
import { emit } from "../status/observers.js";
import { statusChanged } from "../status/status.js";
import type { Attempt } from "./attempt.js";
import { type Change, ChangeLog } from "./change-log.js";
import { Inputs, inputsOf } from "./inputs.js";
import { Machine, type MachineHandle } from "./machine.js";
import { applyChange, pushesSince, rowFindersOf } from "./pushes.js";
import type { Incoming, Overlay, Resource } from "./resource.js";
import type { Run } from "./run.js";

/** What a load needs from the object that the user holds. */
export interface LoadHandle<T> extends MachineHandle, Resource<T> {
  /** The value to hold for what a loader has returned. */
  _completeValue(value: T, since: Moment, needsReload: () => void): T;
  /**
   * The confirmed value has changed, or with no `incoming` is gone. Readers do not see that yet. Returns true if it has
   * gained a page.
   */
  _onConfirmed?(incoming: Incoming<T> | undefined): boolean;
}

const ORIGINS: Partial<Record<Incoming<unknown>["_kind"], ValueOrigin>> = {
  load: ValueOrigin.made,
  extension: ValueOrigin.made,
  override: ValueOrigin.override,
};

/** What is hydrated or restored comes as one of these too, but has an age. */
const GIVEN: readonly Incoming<unknown>["_kind"][] = ["set", "seed", "override"];

const MISSED_PUSH = { kind: "manual", detail: "update" } as const satisfies StaleReason;

export class Load<T> extends Machine<T> {
  declare readonly _handle: LoadHandle<T>;
  /** What a running loader has given to `partial`, and which attempt that is. */
  _partial: { readonly _value: T; readonly _by: object } | undefined = undefined;
  /** Set once it has had a push. */
  _pushes: ChangeLog<Change<T>> | undefined = undefined;

  _takesValues(): boolean {
    return this._phase._is !== "closed" && !this._node._isOverridden();
  }

  // The way in

  /** Returns false if the value is not taken. `examined` is given if the options' callbacks have seen it already. */
  _put(incoming: Incoming<T>, examined?: Arrival<T>): boolean {
    const kind = incoming._kind;
    const isAllowed = kind === "override" ? this._phase._is !== "closed" : this._takesValues();
    if (!isAllowed || !this._confirmed._accepts(incoming)) return false;
    if (kind === "push") this._takePush(incoming);
    else if (kind === "seed") this._takeSeed(incoming);
    else if (kind === "load" || kind === "extension") this._take(incoming, examined ?? this._examine(incoming));
    else this._takeReplacement(incoming, this._examine(incoming));
    // The rest of a load's ending comes first.
    if (kind !== "load") this._node._publish();
    return true;
  }

  /** Runs the options' callbacks. They may throw, so this changes nothing. */
  _examine({ _kind: kind, _value: value, _age: age, _until: until }: Incoming<T>): Arrival<T> {
    const arrival = examine(this._node, this._confirmed, value, ORIGINS[kind] ?? ValueOrigin.set, age);
    if (until === undefined || !arrival._lifetime) return arrival;
    return { ...arrival, _lifetime: { ...arrival._lifetime, _until: until, _isDate: true } };
  }

  _take(incoming: Incoming<T>, arrival: Arrival<T>): void {
    const confirmed = this._confirmed;
    const isFirst = !confirmed._hasValue();
    this._recordOutcome(true);
    takeValue(this._node, confirmed, arrival);
    confirmed._failure = undefined;
    confirmed._setLifetime(arrival._lifetime);
    confirmed._readAt = incoming._readAt;
    confirmed._isGiven = GIVEN.includes(incoming._kind) && incoming._age === undefined;
    confirmed._updatedAt = this._settings._clock.peek() - (incoming._age ?? 0);
    if (incoming._kind === "extension") this._outdateAnswers();
    this._dependents?._onValue(this._isStaleOnArrival());
    this._tellOfConfirmed(incoming, isFirst);
    if (incoming._kind !== "seed") this._inputs = confirmed._inputs = inputsOf(this._node);
  }

  _takeReplacement(incoming: Incoming<T>, arrival: Arrival<T>): void {
    this._node._beginReplacing(arrival._origin, incoming._sources);
    if (incoming._kind === "override") this._removeOverlay();
    this._forgetLoads();
    this._take(incoming, arrival);
    this._callers?._answerAll(success(this._confirmed._held));
    this._dispatch({ _is: "replace" });
  }

  /** No caller gets a seed, and a running load goes on. */
  _takeSeed(incoming: Incoming<T>): void {
    const cause = { kind: "manual", detail: incoming._detail } as StaleReason;
    refuseIfRunning(this._node);
    this._confirmed._inputs = incoming._hasOtherInputs ? new Inputs(true) : this._currentRun()?._inputs;
    // Its tags and its lifetime do not matter, since it is stale anyway, and a running load has its own.
    this._take(incoming, {
      _value: incoming._value,
      _origin: ValueOrigin.set,
      _isEqual: false,
      _tags: undefined,
      _lifetime: undefined,
    });
    if (this._phase._is === "idle") this._restoreStale(cause);
    this._staleBefore = cause;
  }

  /** The new value stands in for the old one, so `dispose` waits for whatever replaces it. */
  _takePush(incoming: Incoming<T>): void {
    const { _node: node, _confirmed: confirmed } = this;
    const tagging = node._policy?._tagging;
    const tags = tagging?._tagsOf(incoming._value, node.name);
    node._notice();
    confirmed._putValue(incoming._value);
    if (tags) tagging?._replace(node, tags, this._phase._is !== "idle" || node._isStale());
    emit(node, "set");
    // A page's list takes the push itself, and must not load again for it.
    if (!this._isHidden) this._outdateAnswers();
    this._tellOfConfirmed(incoming, false);
  }

  _tellOfConfirmed(incoming: Incoming<T>, isFirst: boolean): void {
    const value = this._confirmed._held;
    const held = value === incoming._value ? incoming : { ...incoming, _value: value };
    for (const finder of rowFindersOf(this._node))
      finder._onHeld(this._handle, incoming._kind === "override" ? undefined : held);
    const isExtended = this._handle._onConfirmed?.(held);
    this._overlay?._onConfirmed(isExtended ? { ...held, _kind: "extension" } : held);
    this._updateShown(isFirst);
  }

  /** Whoever was given the held value turns stale. Those who are waiting for the next one do not. */
  _outdateAnswers(): void {
    if (this._callers && this._phase._is === "idle" && !this._confirmed._failure) this._callers._promise = undefined;
    this._dependents?._relay?._change(this._callers?._waitingReaders());
  }

  /** A value from outside, or a reset, makes all that was loaded or due a thing of the past. */
  _forgetLoads(): void {
    this._forgetAnswers(false);
    // A lazy that is set never turns stale, so nothing else would wake a loader that has awaited its old value.
    this._dependents?._relay?._change();
    this._staleBefore = this._starvationGuard = this._partial = undefined;
    this._changedAt = nextMoment();
  }

  // Pushes

  _push(change: Change<T>): void {
    const { _node: node, _confirmed: confirmed } = this;
    if (!this._takesValues()) return;
    let isComplete = true;
    const needsReload = (): void => {
      isComplete = false;
    };
    const next = confirmed._hasValue() ? applyChange(node.name, change, confirmed._held, needsReload) : confirmed._held;
    if (isComplete) this._logPush(change);
    this._putPushed(next, change);
    if (!isComplete) this._handle.invalidate(MISSED_PUSH.detail);
  }

  _logPush(change: Change<T>): void {
    this._pushes ??= new ChangeLog();
    this._pushes._add(change, this._currentRun()?._began);
  }

  _putPushed(next: T, change: Change<T>): void {
    const { _readAt: readAt, _held: held } = this._confirmed;
    if (readAt === undefined) return;
    const incoming: Incoming<T> = { _kind: "push", _value: next, _readAt: readAt, _change: change };
    if (!areEqual(this._node._policy, held, next)) this._put(incoming);
    else if (this._overlay) {
      // It may still change what a finished preview has left on screen.
      this._overlay._onConfirmed({ ...incoming, _value: held });
      this._show(this._overlay);
    }
  }

  _replay(value: T, since: Moment, needsReload: () => void, until = Infinity): T {
    const pushes = pushesSince(this._node, this._pushes, since, needsReload).filter(({ _at: at }) => at < until);
    return pushes.reduce(
      (result, { _entry: change }) => applyChange(this._node.name, change, result, needsReload),
      value,
    );
  }

  // The end of a load

  _settle(run: Run<T>, settled: Attempt<T>, outcome: Outcome<T>): void {
    try {
      write(() => {
        let examined: Outcome<Arrival<T>> | undefined;
        try {
          this._verify();
          if (!settled._hasEnded)
            examined = outcome._ok ? success(this._examineLoaded(run, settled, outcome._value)) : outcome;
        } catch (error) {
          examined = failure(error);
        }
        const isCurrent = run._take(settled);
        if (isCurrent && examined) this._deliver(run, settled, examined);
        if (outcome._ok && !(isCurrent && examined?._ok)) discard(this._node, this._confirmed, outcome._value);
      });
    } finally {
      this._isDelivering = false;
    }
  }

  /** What happened during the load, and only its value reveals to matter, is an invalidation like any other. */
  _examineLoaded(run: Run<T>, { _calledAt: since }: Attempt<T>, loaded: T): Arrival<T> {
    const node = this._node;
    let cause: StaleReason | undefined;
    const value = this._handle._completeValue(loaded, since, () => {
      cause = MISSED_PUSH;
    });
    const arrival = this._examine({ _kind: "load", _value: value, _readAt: since });
    const tag = node._policy?._findInvalidated(arrival._tags, since);
    if (tag !== undefined) cause = { kind: "tag", tag };
    else if (rowFindersOf(node).some((finder) => finder._hasOutdatedRow(value, since))) cause = MISSED_PUSH;
    if (cause) {
      run._goodUntil = Math.min(run._goodUntil, since);
      if (this._phase._is === "running" && !this._phase._isOutdated) node._invalidate(cause);
      this._verify();
    }
    return arrival;
  }

  _deliver(run: Run<T>, settled: Attempt<T>, outcome: Outcome<Arrival<T>>): void {
    const isOutdated = this._phase._is === "running" && this._phase._isOutdated;
    const isLast = !run._attempts.size;
    const staleBefore = this._staleBefore;
    this._isDelivering = true;
    this._depth = run._depth;
    if (this._partial?._by === settled) this._partial = undefined;
    const hadDelivered = run._hasDelivered;
    run._hasDelivered ||= outcome._ok;
    if (isLast || (outcome._ok && !this._settings._concurrency._answersSeparately)) this._dispatch({ _is: "settle" });

    if (outcome._ok) {
      const { _value: value } = outcome._value;
      this._staleBefore = isOutdated ? staleBefore : undefined;
      const isHeld = this._put({ _kind: "load", _value: value, _readAt: settled._calledAt }, outcome._value);
      if (!isHeld) discard(this._node, this._confirmed, value);
      this._callers?._answer(run, settled, success(isHeld ? this._confirmed._held : value), isHeld);
    } else {
      const isHeld = isLast && !hadDelivered;
      if (isHeld) {
        this._staleBefore = undefined;
        this._fail(outcome._error, settled._passedOn(outcome._error)?._heardBy);
        this._getDependents()._retrying = new Set();
      }
      this._callers?._answer(run, settled, outcome, isHeld);
    }
    if (run._hasDelivered) this._dependents?._onValue(this._isStaleOnArrival());

    if (this._phase._is === "idle") this._starvationGuard = undefined;
    else if (this._phase._is === "waiting") this._followUp();
    this._releaseCallers();
    this._updateShown();
    this._node._publish();
  }

  /** `heardBy` is whose `onError` has heard of the error already. */
  _fail(error: unknown, heardBy: object | undefined): void {
    const { _node: node, _settings: settings } = this;
    const hearers = this._isHidden ? heardBy : (settings._owner?._hearFailure(this._handle, error, heardBy) ?? heardBy);
    this._recordOutcome(false);
    if (isCycleError(error) && this._getLoopGuard()._isRingRestless()) {
      // Loaders that read each other's `result` see each failure as a change. From now on only a plain change counts.
      rewire(node, [], (source) => isPlainSignal(source) || !!roleOf(source)?._reason);
    }
    if (!this._currentRun()) this._inputs = inputsOf(node);
    this._confirmed._failure = { _error: error, _heardBy: hearers, _inputs: this._inputs };
    emit(node, "failed", { error });
    this._expireFailure();
  }

  /** A failure lasts as long as a value would, so that polling outlives an error. */
  _expireFailure(): void {
    const { _ttl: ttl, _deadline: deadline } = this._node._policy?._expiry ?? {};
    const duration = typeof ttl === "number" ? ttl : (this._confirmed._lastDuration ?? 0);
    deadline?._moveTo(duration > 0 ? deadline._now() + duration : Infinity);
  }

  /** An outdated load has ended, so another is due. If it failed, only a later caller is reason for that. */
  _followUp(): void {
    this._wasLeft = false;
    if (this._confirmed._failure ? this._hasAwaiters() : this._isWanted()) this._markCurrent();
    else this._dispatch({ _is: "abandon" });
  }

  // What readers see

  _updateShown(isChange?: boolean): void {
    if (this._overlay?._isOver()) this._overlay = undefined;
    const shown = this._partial ? this._partial._value : this._overlay ? this._overlay._shown : this._confirmed._held;
    this._setValue(shown as T, isChange);
  }

  _show(overlay: Overlay<T> | undefined): void {
    const node = this._node;
    const before = node._held;
    this._overlay = overlay;
    this._updateShown();
    if (Object.is(before, node._held)) statusChanged(node);
    else {
      emit(node, "previewed", undefined, true);
      node._publish();
    }
  }

  _removeOverlay(): void {
    this._overlay?._onRemoved();
    this._overlay = undefined;
    this._updateShown();
  }

  _showPartial(by: object, partial: { _value: T } | undefined): void {
    if (!partial && this._partial?._by !== by) return;
    write(() => {
      this._partial = partial && { ...partial, _by: by };
      this._updateShown();
      this._node._publish();
    }, this._node.name);
  }

  // Emptying

  _reset(): void {
    if (this._node._isUntouched()) return;
    const confirmed = this._confirmed;
    const held = confirmed._held;
    this._removeOverlay();
    confirmed._clear();
    this._inputs = undefined;
    dropValue(this._node, held);
    this._forgetLoads();
    for (const finder of rowFindersOf(this._node)) finder._onHeld(this._handle, undefined);
    this._handle._onConfirmed?.(undefined);
    this._dispatch({ _is: "replace" });
    this._node._publish();
  }

  _close(): void {
    if (!this._dispatch({ _is: "close" })) return;
    this._home = undefined;
    this._removeOverlay();
    this._node._reset();
    this._node._publish();
  }
}

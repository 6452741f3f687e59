// What readers see of one async lazy while writes to it are pending: a base, with a layer for each preview on top.
//
// Data from the server may already have a call that was sent. Under that call's layer it could show the change twice.
// So such data waits until the layer goes, but never for more than a second.

import { callbackError, report } from "../errors.js";
import { type Cause, write } from "../graph/index.js";
import { applyChange } from "../load/pushes.js";
import type { Incoming, Overlay, Resource } from "../load/resource.js";
import type { Moment } from "../moments.js";
import { untracked } from "../peer.js";
import type { StaleReason } from "../reasons.js";
import { haveSameContent, share } from "../share.js";
import { wait } from "../time/wait.js";

export const MUTATED = { kind: "manual", detail: "mutation" } as const satisfies StaleReason;

const LONGEST_WAIT_MS = 1000;

/** What the previews know of a call. */
export interface Write {
  readonly _name: string;
  /** Undefined while it is queued. */
  readonly _sentAt: Moment | undefined;
}

/** One update of one call, over one lazy. */
export interface Layer<T> {
  readonly _write: Write;
  readonly _previews: Previews<T>;
  _update: (old: T) => T;
  /** False for a family's member that the update has so far left as it was. Such a member is no target. */
  _isActive: boolean;
  /** Set once its call has succeeded. */
  _answeredAt?: Moment;
  /** Set if the lazy was `set` while this showed, so that the confirmed value may have a copy of the preview. */
  _mayBeCopied?: boolean;
}

export class Previews<T> implements Overlay<T> {
  /** In call order. */
  readonly _layers = new Set<Layer<T>>();
  _base: { readonly _value: T } | undefined;
  _shown: T | undefined;
  /** The next base: server data that readers do not see yet. */
  _waiting: { readonly _value: T; readonly _hasLoad: boolean } | undefined;
  /** Set while the base has a finished call that the confirmed value may lack: when the last such call was answered. */
  _mergedAt: Moment | undefined;
  /** When the last call was answered that the base is known to have. */
  _baseAnsweredAt: Moment = 0;
  /** The `_readAt` of the last answer that was too old to show. */
  _skippedAnswer: Moment | undefined;
  /** Whether an answer has aborted a load. The next answer would abort the next one. */
  _wasInterrupted = false;
  _cancelTimer: (() => void) | undefined;

  // Each layer is in some of these, so that no step has to visit all layers.
  readonly _inactive = new Set<Layer<T>>();
  /** Active, sent and not answered. */
  readonly _inFlight = new Set<Layer<T>>();
  /** Succeeded, in that order, and not yet known to be in the server's data. */
  readonly _answered = new Set<Layer<T>>();
  /** Known to be in the next base. They go when that shows. */
  readonly _replaced = new Set<Layer<T>>();

  constructor(readonly _target: Resource<T>) {
    this._base = _target._snapshot();
    this._shown = this._base?._value;
  }

  // A call

  _add(write: Write, update: (old: T) => T, isActive: boolean): Layer<T> {
    const layer: Layer<T> = { _write: write, _previews: this, _update: update, _isActive: isActive };
    this._layers.add(layer);
    if (!isActive) this._inactive.add(layer);
    this._onSent(layer);
    if (this._base) {
      // Liking twice changes nothing the second time, but would if the first call failed.
      if (!isActive && this._shown !== this._base._value) this._apply(layer, this._base._value);
      this._shown = this._apply(layer, this._shown as T);
    }
    this._target._show(this);
    return layer;
  }

  _onSent(layer: Layer<T>): void {
    if (layer._isActive && layer._write._sentAt && this._layers.has(layer)) this._inFlight.add(layer);
  }

  /** The call has succeeded. If it `isConfirmed`, its answer is in the confirmed value. */
  _onSucceeded(layer: Layer<T>, answeredAt: Moment, isConfirmed: boolean): void {
    if (!this._layers.has(layer)) return;
    this._inFlight.delete(layer);
    layer._answeredAt = answeredAt;
    if (!layer._isActive || !this._base) this._forget(layer);
    else if (isConfirmed && this._skippedAnswer !== layer._write._sentAt) this._replaced.add(layer);
    else {
      this._answered.add(layer);
      this._wasInterrupted ||= this._target._isLoading();
    }
    this._review();
    this._mergeFinished();
    this._target._show(this);
  }

  _onFailed(layer: Layer<T>): void {
    if (!this._layers.has(layer)) return;
    this._forget(layer);
    if (!this._review() && layer._isActive) this._recompute();
    this._mergeFinished();
    this._target._show(this);
  }

  _forget(layer: Layer<T>): void {
    for (const layers of [this._layers, this._inactive, this._inFlight, this._answered]) layers.delete(layer);
  }

  // Server data

  _onConfirmed(incoming: Incoming<T>): void {
    const { _kind: kind, _value: value, _readAt: readAt } = incoming;
    // A family's member may have gained the row that an update is about.
    for (const layer of this._inactive) this._apply(layer, value);
    if (kind === "push") this._takePush(incoming);
    else if (!this._lacksShownCall(incoming)) this._takeValue(incoming);
    else if (kind === "answer") {
      this._skippedAnswer = readAt;
      this._mergedAt ??= this._baseAnsweredAt;
    }
    if (kind === "set") for (const layer of this._layers) layer._mayBeCopied = layer._isActive;
    const isNoChange = !this._mergedAt && this._base && Object.is(this._base._value, value);
    this._review(!this._base || isNoChange || kind === "set" || kind === "extension");
  }

  /** Such a value would take a finished call's change off the screen. The reload that follows that call will have it. */
  _lacksShownCall({ _kind: kind, _readAt: readAt }: Incoming<T>): boolean {
    const shownUntil = Math.max(this._mergedAt ?? 0, kind === "answer" ? this._baseAnsweredAt : 0);
    return kind !== "extension" && shownUntil > 0 && readAt < shownUntil;
  }

  _takeValue({ _kind: kind, _value: value, _readAt: readAt }: Incoming<T>): void {
    this._waiting = { _value: value, _hasLoad: true };
    this._mergedAt = undefined;
    const has = (layer: Layer<T>): boolean => (layer._answeredAt as Moment) <= readAt;
    for (const layer of this._answered) {
      if (has(layer)) this._replaced.add(layer);
      // Many calls may be answered in a row, and each would visit all the others. Leaving a layer is safe.
      else if (kind === "answer") break;
    }
    for (const layer of this._replaced) {
      // The answers of calls that overlap may each lack the other's change.
      if (kind === "answer" && !has(layer)) {
        this._replaced.delete(layer);
        this._answered.add(layer);
      } else this._answered.delete(layer);
    }
  }

  _takePush({ _value: confirmed, _change: change }: Incoming<T>): void {
    const before = (this._waiting ?? this._base)?._value as T;
    const value = this._mergedAt && change ? applyChange(this._target.name, change, before, () => {}) : confirmed;
    if (!Object.is(value, before)) this._waiting = { _value: value, _hasLoad: !!this._waiting?._hasLoad };
  }

  /** Shows the next base if it has waited long enough, or need not wait. Returns whether it did. */
  _review(endsWait?: boolean): boolean {
    const mayShowTwice = this._inFlight.size || this._answered.size || this._mergedAt;
    if (this._waiting && mayShowTwice && !endsWait) {
      this._startTimer();
      return false;
    }
    if (!this._waiting && !this._replaced.size) return false;
    this._base = this._waiting ?? this._base;
    this._waiting = undefined;
    for (const layer of this._replaced) {
      this._layers.delete(layer);
      this._baseAnsweredAt = Math.max(this._baseAnsweredAt, layer._answeredAt as Moment);
    }
    this._replaced.clear();
    this._recompute();
    this._stopTimer();
    return true;
  }

  _startTimer(): void {
    this._cancelTimer ??= wait(this._target._clock, LONGEST_WAIT_MS, () =>
      write(() => {
        this._review(true);
        this._stopTimer();
        this._target._show(this);
      }),
    );
  }

  _stopTimer(): void {
    if (!this._cancelTimer) return;
    this._cancelTimer();
    this._cancelTimer = undefined;
    this._wasInterrupted = false;
    this._target._resume();
  }

  // What readers see

  _apply(layer: Layer<T>, value: T): T {
    try {
      const next = share(
        value,
        untracked(() => layer._update(value)),
      );
      if (!layer._isActive && !Object.is(next, value)) {
        layer._isActive = true;
        this._inactive.delete(layer);
        this._onSent(layer);
      }
      return next;
    } catch (error) {
      report(callbackError(layer._write._name, `an update for "${this._target.name}"`, error));
      layer._update = (old) => old;
      return value;
    }
  }

  _recompute(): void {
    if (!this._base) return;
    let shown = this._base._value;
    for (const layer of this._layers) shown = this._apply(layer, shown);
    // The old objects stay only if nothing at all differs. Otherwise those of a new base come through.
    if (!haveSameContent(this._shown, shown)) this._shown = shown;
  }

  /** Layers would pile up over a lazy that nobody reads. They are kept apart only while older data may still come. */
  _mergeFinished(): void {
    if (!this._base || this._inFlight.size || this._waiting || this._target._isLoading()) return;
    for (const layer of this._layers) {
      if (!layer._answeredAt) break;
      const value: T = this._apply(layer, this._base._value);
      if (!Object.is(value, this._base._value)) this._mergedAt = Math.max(this._mergedAt ?? 0, layer._answeredAt);
      this._base = { _value: value };
      this._forget(layer);
    }
  }

  // What the lazy asks

  _isOver(): boolean {
    return !this._layers.size && !this._waiting && !this._mergedAt;
  }

  _staleCause(): Cause | undefined {
    return this._waiting?._hasLoad ? MUTATED : undefined;
  }

  _putsOffLoads(): boolean {
    const isPutOff = this._inFlight.size > 0 && (this._wasInterrupted || !!this._waiting?._hasLoad);
    if (isPutOff) this._startTimer();
    return isPutOff;
  }

  _onRemoved(): void {
    this._layers.clear();
    this._stopTimer();
  }
}

/** Lays an update over a lazy. Undefined if that is closed or overridden. */
export function addLayer<T>(
  target: Resource<T>,
  write: Write,
  update: (old: T) => T,
  isActive: boolean,
): Layer<T> | undefined {
  if (!target._takesValues()) return undefined;
  const previews = (target._getOverlay() as Previews<T> | undefined) ?? new Previews(target);
  return previews._add(write, update, isActive);
}

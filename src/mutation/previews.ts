import { callbackError, report } from "../errors.js";
import { emit, type StaleReason, statusChanged, untracked } from "../graph/index.js";
import { Origin } from "../lazy/node.js";
import type { AsyncFace } from "../load/face.js";
import type { Overlay } from "../load/overlay.js";
import { Phase } from "../load/phases.js";
import { share } from "./share.js";

export const MUTATED = { kind: "manual", detail: "mutation" } as const satisfies StaleReason;

/** What a target knows of a call. */
export interface Write {
  readonly _name: string;
  /** The moment at which it was sent, or 0 while it is queued. */
  readonly _sentAt: number;
  readonly _hasEnded: boolean;
  /** The target that its `confirm` is setting right now. */
  readonly _confirming: object | undefined;
}

interface Layer<T> {
  readonly _write: Write;
  _update: (old: T) => T;
  /** False for a family's member that the update has so far left as it was. Such a member is no target. */
  _isActive: boolean;
}

/**
 * The previews over one async lazy. Readers see `_base` with the layers applied in call order. The base is the last
 * value that is known to have none of the layers in it, and it may be older than the confirmed one.
 */
export class Previews<T> implements Overlay<T> {
  _layers: Layer<T>[] = [];
  _base: T;
  _hasBase: boolean;
  _shown: T | undefined;
  /** The confirmed value when it was last looked at. */
  _confirmed: T;
  /** The moment at which a call last succeeded. */
  _answeredAt = 0;
  /** Whether the confirmed value overlapped a call, and so is not beneath the layers. */
  _isHeldBack = false;
  /** Whether an answer has aborted a load. The next answer would abort the next one. */
  _wasInterrupted = false;

  constructor(readonly _target: AsyncFace<T>) {
    this._shown = this._base = this._confirmed = _target._node._held;
    this._hasBase = _target._node._hasValue();
    _target._machine._overlay = this;
  }

  _isAttached(): boolean {
    return this._target._machine._overlay === this;
  }

  _isAnyInFlight(): boolean {
    return this._layers.some(({ _write: write, _isActive: isActive }) => isActive && write._sentAt && !write._hasEnded);
  }

  _blocksLoads(): boolean {
    return (this._isHeldBack || this._wasInterrupted) && this._isAnyInFlight();
  }

  _apply(layer: Layer<T>, value: T): T {
    try {
      const next = share(
        value,
        untracked(() => layer._update(value)),
      );
      layer._isActive ||= !Object.is(next, value);
      return next;
    } catch (error) {
      report(callbackError(layer._write._name, `an update for "${this._target._node.name}"`, error));
      layer._update = (old) => old;
      return value;
    }
  }

  _add(write: Write, update: (old: T) => T, isActive: boolean): void {
    const layer = { _write: write, _update: update, _isActive: isActive };
    this._layers.push(layer);
    if (!this._hasBase) return;
    // Liking twice changes nothing the second time, but would if the first call failed.
    if (this._shown !== this._base) this._apply(layer, this._base);
    this._shown = this._apply(layer, this._shown as T);
    this._publish();
  }

  /** Makes `_shown` anew. A finished layer with none before it goes into the base, so that they do not pile up. */
  _fold(): void {
    while (this._layers[0]?._write._hasEnded) {
      const layer = this._layers.shift() as Layer<T>;
      if (this._hasBase) this._base = this._apply(layer, this._base);
    }
    const isOver = !this._layers[0] && !this._isHeldBack && Object.is(this._base, this._confirmed);
    if (isOver) this._target._machine._overlay = undefined;
    else if (this._hasBase) {
      const shown = this._layers.reduce((value, layer) => this._apply(layer, value), this._base);
      // The old objects stay only if nothing at all differs. Otherwise those of a new base come through.
      if (share(this._shown, shown) !== this._shown) this._shown = shown;
    }
  }

  _publish(): void {
    const { _machine: machine, _node: node } = this._target;
    const before = this._target._shown;
    machine._show();
    if (Object.is(before, this._target._shown)) statusChanged(node);
    else {
      emit(node, "previewed", undefined, true);
      node._publish();
    }
  }

  /** The confirmed value has every finished call in it, and no other. */
  _goBeneath(): void {
    this._base = this._confirmed;
    this._hasBase = true;
    this._isHeldBack = false;
    this._layers = this._layers.filter((layer) => !layer._write._hasEnded);
  }

  _tookValue(origin: Origin): void {
    const { _machine: machine, _node: node } = this._target;
    const added = this._hasBase && this._target._addedTo?.(this._confirmed);
    const confirming = this._layers.find((layer) => layer._write._confirming === machine)?._write;
    this._confirmed = node._held;
    if (added) this._base = this._base === added[0] ? this._confirmed : ([...(this._base as []), ...added[1]] as T);
    else {
      // A member may have gained the row that an update is about.
      for (const layer of this._layers) if (!layer._isActive) this._apply(layer, this._confirmed);
      const overlaps = this._isAnyInFlight() || this._answeredAt > (confirming?._sentAt ?? machine._valueFrom);
      if (this._hasBase && overlaps && (origin === Origin.made || confirming)) this._isHeldBack = true;
      else this._goBeneath();
    }
    if (this._isHeldBack) machine._staleBefore ??= MUTATED;
    this._fold();
  }

  /** A family's member whose first load is under way may yet turn out to be one. */
  _isTargetOf(write: Write): boolean {
    return (
      this._isAttached() && this._layers.some((layer) => layer._write === write && (layer._isActive || !this._hasBase))
    );
  }

  /** `answeredAt` is given if the call succeeded, and this is one of its targets. */
  _callEnded(write: Write, answeredAt: number | undefined): void {
    const { _machine: machine } = this._target;
    if (answeredAt) {
      this._answeredAt = answeredAt;
      this._wasInterrupted ||= !!machine._flight;
    } else this._layers = this._layers.filter((layer) => layer._write !== write);
    if (!this._isAnyInFlight() && this._isHeldBack && this._answeredAt <= machine._valueFrom) {
      // Every call that overlapped the load has failed, so that load was right.
      if (machine._phase === Phase.idle && machine._staleBefore === MUTATED) machine._staleBefore = undefined;
      this._goBeneath();
    }
    this._fold();
    this._publish();
  }

  _end(): void {
    const { _machine: machine } = this._target;
    machine._overlay = undefined;
    this._layers = [];
    machine._show();
  }
}

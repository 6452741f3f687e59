// What one call of `show` is about: a lazy, every member of a family, or one row of an entity.
import { rejectArgument } from "../arguments.js";
import { isFamily } from "../family/family.js";
import type { MemberListener } from "../family/registry.js";
import { isResource, type Resource } from "../load/resource.js";
import { addLayer, type Layer, MUTATED, type Write } from "./previews.js";

export type Update = (old: unknown, ...args: readonly unknown[]) => unknown;

export interface Target {
  readonly _layers: readonly Layer<unknown>[];
  /** Whether `confirm` has put the answer into all that it stands for. */
  readonly _isConfirmed?: boolean;
  /** The call has its answer, so no later lazy gets the preview. */
  _stop(): void;
  /** Invalidates what the call may have changed, except the lazies that have the answer already. */
  _invalidate(hasAnswer: (lazy: Resource<unknown>) => boolean): void;
  /** The call has ended. */
  _release?(): void;
}

/** Something that `show` takes, and that makes its own target. */
export interface Previewable {
  _createTarget(write: Write, update: Update): Target;
}

class LaziesTarget implements Target {
  readonly _layers: Layer<unknown>[] = [];
  _stopWatching: (() => void) | undefined;
  /** The lazies that the call was about when it ended. */
  _affected: Resource<unknown>[] = [];

  constructor(readonly _write: Write) {}

  _add(lazy: unknown, update: (old: unknown) => unknown, isCertain: boolean): void {
    if (!isResource(lazy))
      rejectArgument(
        this._write._name,
        "target",
        lazy,
        "an async lazy, a paged list, a family of those or a row of an entity",
      );
    const layer = addLayer(lazy, this._write, update, isCertain);
    if (layer) this._layers.push(layer);
  }

  _stop(): void {
    this._stopWatching?.();
    // What is being loaded may yet turn out to have the row that the update is about.
    const isAffected = ({ _isActive: isActive, _previews: { _target: lazy } }: Layer<unknown>): boolean =>
      isActive || lazy._isLoading() || !lazy._snapshot() || !lazy._getOverlay();
    this._affected = this._layers.filter(isAffected).map((layer) => layer._previews._target);
  }

  _invalidate(hasAnswer: (lazy: Resource<unknown>) => boolean): void {
    for (const lazy of this._affected) if (!hasAnswer(lazy)) lazy._invalidatePreviewed(MUTATED.detail);
  }
}

/** Shows `update` on `shown`. The target joins `targets` first, so that it is ended even if this throws. */
export function addTarget(targets: Target[], write: Write, shown: unknown, update: Update): void {
  const own = (shown as Partial<Previewable> | undefined)?._createTarget?.(write, update);
  const target = own ?? new LaziesTarget(write);
  targets.push(target);
  if (!(target instanceof LaziesTarget)) return;
  if (isFamily(shown)) {
    const addMember: MemberListener = (member, args) => target._add(member, (old) => update(old, ...args), false);
    for (const { _part: member, _args: args } of shown._members()) addMember(member, args);
    target._stopWatching = shown._onCreate(addMember);
  } else target._add(shown, (old) => update(old), true);
}

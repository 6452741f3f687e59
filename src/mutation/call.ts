import { rejectArgument } from "../arguments.js";
import { callbackError, report } from "../errors.js";
import type { Registry } from "../family/registry.js";
import { hasInputChanged, reasonOf } from "../graph/index.js";
import { findInvalidated, nextMoment } from "../lazy/moments.js";
import { tagsOn } from "../lazy/policy.js";
import { invalidateTags } from "../lazy/tags.js";
import type { AsyncFace } from "../load/face.js";
import type { Machine } from "../load/machine.js";
import { setHook } from "../load/overlay.js";
import { Phase } from "../load/phases.js";
import { MUTATED, Previews, type Write } from "./previews.js";
import type { MutationOptions, Show } from "./types.js";

type Target = AsyncFace<unknown>;
type Update = (old: unknown, ...args: readonly unknown[]) => unknown;

/** One call of a mutation, and what it does to its targets. */
export class Call implements Write {
  _sentAt = 0;
  _hasEnded = false;
  _confirming: object | undefined;
  readonly _previews = new Set<Previews<unknown>>();
  /** Each stops showing an update on a family's later members. */
  readonly _stops: (() => void)[] = [];
  /** Set while it waits to be retried. */
  _cancelRetry: (() => void) | undefined;

  constructor(
    readonly _name: string,
    readonly _options: MutationOptions<unknown[], unknown>,
    readonly _args: unknown[],
    readonly _resolve: (result: unknown) => void,
    readonly _reject: (error: unknown) => void,
  ) {}

  _preview(): void {
    let isOpen = true;
    const show = (target: Target & { _registry?: Registry }, update: Update): void => {
      if (!isOpen)
        rejectArgument(this._name, "call of show", "after preview had returned", "a preview that awaits nothing");
      if (typeof update !== "function") rejectArgument(this._name, "update", update, "a function of the old value");
      if (target?._registry) this._showOnMembers(target._registry, update);
      else this._showOn(target, update, true);
    };
    try {
      this._options.preview?.(show as unknown as Show, ...this._args);
    } catch (error) {
      throw callbackError(this._name, "preview", error);
    } finally {
      isOpen = false;
    }
  }

  _showOn(target: Target, update: (old: unknown) => unknown, isCertain: boolean): void {
    const machine = target?._machine;
    if (!machine) rejectArgument(this._name, "target", target, "an async lazy, a paged list or a family of those");
    if (machine._phase === Phase.closed || target._node._isOverridden()) return;
    const previews = (machine._overlay as Previews<unknown> | undefined) ?? new Previews(target);
    this._previews.add(previews);
    previews._add(this, update, isCertain);
  }

  _showOnMembers(registry: Registry, update: Update): void {
    const showOn = (member: object, args: readonly unknown[]): void =>
      this._showOn(member as Target, (old) => update(old, ...args), false);
    for (const [member, args] of registry._members()) showOn(member, args);
    registry._onCreate.add(showOn);
    this._stops.push(() => registry._onCreate.delete(showOn));
  }

  /** Runs one of the user's callbacks at the end of a call, which has happened whatever that callback does. */
  _guard(callback: string, run: () => void): void {
    try {
      run();
    } catch (error) {
      report(callbackError(this._name, callback, error));
    }
  }

  /** Must be called in a write. */
  _end(succeeded: boolean, outcome: unknown): void {
    const answeredAt = nextMoment();
    /** For each lazy that `confirm` set, whether that makes it fresh. */
    const confirmed = new Map<Machine<unknown>, boolean>();
    let tags: string[] = [];
    let pushed: string[] = [];
    const targets = new Set([...this._previews].filter((previews) => succeeded && previews._isTargetOf(this)));
    this._hasEnded = true;
    for (const stop of this._stops) stop();
    if (this._sentAt) {
      this._guard("invalidates", () => {
        tags = [this._options.invalidates?.(...this._args) ?? []].flat();
        pushed = tags.filter((tag) => findInvalidated([tag], this._sentAt));
        if (tags.length) invalidateTags(...tags);
      });
    }
    if (succeeded) {
      setHook._beforeSet = (target) => {
        const machine = target as Machine<unknown>;
        if (machine._isPart) return;
        if (!confirmed.has(machine)) confirmed.set(machine, this._isLatestFor(machine, tags, pushed));
        this._confirming = machine;
      };
      this._guard("confirm", () => this._options.confirm?.(outcome, ...this._args));
      this._confirming = setHook._beforeSet = undefined;
    }
    for (const [machine, isLatest] of confirmed) {
      const isHeldBack = (machine._overlay as Previews<unknown> | undefined)?._isHeldBack;
      // A held-back `set` may lack another call that has been answered, so no failure can put it beneath the previews.
      if (isHeldBack) machine._valueFrom = this._sentAt;
      if (!isLatest || isHeldBack) (machine._face as Target).invalidate(MUTATED.detail);
    }
    for (const previews of this._previews) {
      const target = previews._target;
      const isTarget = targets.has(previews);
      if (previews._isAttached()) previews._callEnded(this, isTarget ? answeredAt : undefined);
      if (isTarget && !confirmed.has(target._machine)) target._invalidateShown(MUTATED.detail);
    }
  }

  /** Whether nothing but this call's own tags has invalidated a lazy that has loaded, since the call was sent. */
  _isLatestFor(machine: Machine<unknown>, tags: string[], pushed: string[]): boolean {
    const node = machine._node;
    node._notice();
    if (!node._hasValue() || machine._valueFrom < 0 || machine._changedAt > this._sentAt) return false;
    const cause = node._staleCause();
    if (!cause) return true;
    // The first cause hides a second one, so each of its tags is looked up.
    const reason = reasonOf(cause);
    const isForeign = (tag: string): boolean =>
      tags.includes(tag) ? pushed.includes(tag) : !!findInvalidated([tag], this._sentAt);
    return (
      reason.kind === "tag" &&
      tags.includes(reason.tag) &&
      !pushed.includes(reason.tag) &&
      !tagsOn(node).some(isForeign) &&
      !hasInputChanged(node)
    );
  }

  /** Starts the loads that were waiting for the last call to end. */
  _resumeTargets(): void {
    for (const { _target: target } of this._previews) target._machine._resume();
  }
}

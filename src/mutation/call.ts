import { rejectArgument } from "../arguments.js";
import { callbackError, report } from "../errors.js";
import type { Resource } from "../load/resource.js";
import { type LogHold, logHolds, type Moment, nextMoment } from "../moments.js";
import type { Outcome } from "../promises.js";
import type { Owner } from "../scope/owner.js";
import { invalidateAndShare } from "../tags/invalidate.js";
import { unownedTags } from "../tags/scope.js";
import { Confirmation } from "./confirmation.js";
import { type Layer, MUTATED, type Write } from "./previews.js";
import { addTarget, type Target, type Update } from "./targets.js";
import type { MutationOptions, Show } from "./types.js";

/** What the calls of one mutation share. */
export interface CallSettings {
  readonly _name: string;
  readonly _options: MutationOptions<unknown[], unknown>;
  readonly _owner: Owner | undefined;
}

/** What one call of a mutation does to the lazies: its previews, and at its end its tags and its `confirm`. */
export class Call implements Write {
  readonly _name: string;
  _sentAt: Moment | undefined;
  readonly _targets: Target[] = [];
  /** Keeps the logs by which a late answer is recognised. */
  _logHold: LogHold | undefined;

  constructor(
    readonly _settings: CallSettings,
    readonly _args: unknown[],
  ) {
    this._name = _settings._name;
  }

  _preview(): void {
    let isOpen = true;
    const show = (target: unknown, update: Update): void => {
      if (!isOpen)
        rejectArgument(this._name, "call of show", "after preview had returned", "a preview that awaits nothing");
      if (typeof update !== "function") rejectArgument(this._name, "update", update, "a function of the old value");
      addTarget(this._targets, this, target, update);
    };
    try {
      this._settings._options.preview?.(show as unknown as Show, ...this._args);
    } catch (error) {
      throw callbackError(this._name, "preview", error);
    } finally {
      isOpen = false;
    }
  }

  _layers(): Layer<unknown>[] {
    return this._targets.flatMap((target) => target._layers);
  }

  _markSent(): void {
    if (this._sentAt) return;
    this._sentAt = nextMoment();
    if (this._settings._options.confirm) {
      this._logHold = { _since: this._sentAt };
      logHolds.add(this._logHold);
    }
    for (const layer of this._layers()) layer._previews._onSent(layer);
  }

  /** Must be called in a write. */
  _end(outcome: Outcome<unknown>): void {
    const answeredAt = nextMoment();
    for (const target of this._targets) target._stop();
    // Even a call that failed may have arrived.
    const confirmation = this._sentAt ? this._applyAnswer(outcome, this._sentAt, answeredAt) : undefined;
    const hasAnswer = (lazy: Resource<unknown>): boolean => !!confirmation?._answered.has(lazy);
    if (this._logHold) logHolds.delete(this._logHold);

    for (const target of this._targets) {
      if (this._sentAt) target._invalidate(hasAnswer);
      target._release?.();
      for (const layer of target._layers) {
        const { _previews: previews } = layer;
        if (layer._mayBeCopied) previews._target.invalidate(MUTATED.detail);
        if (outcome._ok) previews._onSucceeded(layer, answeredAt, !!target._isConfirmed || hasAnswer(previews._target));
        else previews._onFailed(layer);
        previews._target._resume();
      }
    }
  }

  _applyAnswer(outcome: Outcome<unknown>, sentAt: Moment, answeredAt: Moment): Confirmation | undefined {
    const { _options: options, _owner: owner } = this._settings;
    const scope = owner?._tags ?? unownedTags;
    let ownTags: string[] = [];
    this._guard("invalidates", () => {
      const tags = [options.invalidates?.(...this._args) ?? []].flat();
      ownTags = tags.filter((tag) => scope._findInvalidated([tag], sentAt) === undefined);
      if (tags.length) invalidateAndShare(tags, owner?._tags);
    });
    if (!outcome._ok || !options.confirm) return undefined;
    const confirmation = new Confirmation(this, sentAt, answeredAt, scope, ownTags);
    this._guard("confirm", () => confirmation._run(() => options.confirm?.(outcome._value, ...this._args)));
    confirmation._invalidateOutdated();
    return confirmation;
  }

  /** Runs one of the user's callbacks at the end of a call, which has happened whatever that callback does. */
  _guard(callback: string, run: () => void): void {
    try {
      run();
    } catch (error) {
      report(callbackError(this._name, callback, error));
    }
  }
}

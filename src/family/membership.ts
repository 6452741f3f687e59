// Makes questions about a family's members reactive. Members come and go during reads, when no signal may be written.
import { announce, recheckUnwatched } from "../graph/delivery.js";
import { blendIn, Core } from "../graph/internals.js";
import { Probe } from "../graph/probe.js";

class Question<T> extends Probe<T> {
  constructor(
    readonly _membership: Membership,
    readonly _answer: () => T,
  ) {
    super(_membership._name);
  }

  _sample(): T {
    this._watchedChanged();
    return this._answer();
  }

  _watchedChanged(): void {
    if (this[Core.targets]) this._membership._waiting.add(this);
    else this._membership._waiting.delete(this);
  }
}
blendIn(Question);

export class Membership {
  /** The watched questions that were answered since the last change. The others have been told already. */
  readonly _waiting = new Set<Question<unknown>>();
  _wasAsked = false;

  constructor(readonly _name: string) {}

  _ask<T>(answer: () => T): T {
    this._wasAsked = true;
    return new Question(this, answer).value;
  }

  _changed(): void {
    if (!this._wasAsked) return;
    const waiting = [...this._waiting];
    this._waiting.clear();
    recheckUnwatched();
    waiting.forEach(announce);
  }
}

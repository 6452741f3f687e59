// Makes questions about a family's members reactive. Members come and go during reads, when no signal may be written.
import { announce, type CustomSource, createSampled, readSample, recheckUnwatched } from "../graph/index.js";
import { KeyIndex, type KeyPath } from "./key-index.js";

/** Where the questions about all members wait. No member has this key. */
const ALL: KeyPath = [{}];

export class Membership {
  /** The watched questions that were answered since the last change, by key. The others have been told already. */
  readonly _waiting = new KeyIndex<Set<CustomSource>>();
  _wasAsked = false;

  constructor(readonly _name: string) {}

  /** `path` is the key that the answer depends on, if it is only one. */
  _ask<T>(answer: () => T, path = ALL): T {
    const update = (): void => {
      const waiting = this._waiting._get(path) ?? new Set();
      if (source._isWatched()) waiting.add(source);
      else if (!waiting.delete(source)) return;
      this._waiting._set(path, waiting.size ? waiting : undefined);
    };
    const sample = (): T => {
      if (source._isWatched()) update();
      return answer();
    };
    const source: CustomSource = createSampled<unknown>({ _sample: sample, _onWatched: update }, this._name);
    this._wasAsked = true;
    return readSample(source) as T;
  }

  _changed(path: KeyPath): void {
    if (!this._wasAsked) return;
    recheckUnwatched();
    for (const key of [path, ALL]) {
      const waiting = this._waiting._get(key);
      if (!waiting) continue;
      this._waiting._set(key, undefined);
      for (const source of waiting) announce(source);
    }
  }
}

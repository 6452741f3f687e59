// Makes questions about a family's members reactive. Members come and go during reads, when no signal may be written.
import { announce, createSampled, type Port, readSample, recheckUnwatched, type Sampler } from "../graph/index.js";
import { KeyIndex, type KeyPath } from "./key-index.js";

/** Where the questions about all members wait. No member has this key. */
const ALL: KeyPath = [{}];

export class Membership {
  /** The watched questions that were answered since the last change, by key. The others have been told already. */
  readonly _waiting = new KeyIndex<Set<Port>>();
  _wasAsked = false;

  constructor(readonly _name: string) {}

  /** `path` is the key that the answer depends on, if it is only one. */
  _ask<T>(answer: () => T, path = ALL): T {
    const update = (): void => {
      const waiting = this._waiting._get(path) ?? new Set();
      if (port._isWatched()) waiting.add(port);
      else if (!waiting.delete(port)) return;
      this._waiting._set(path, waiting.size ? waiting : undefined);
    };
    const sampler: Sampler<T> = {
      _sample() {
        if (port._isWatched()) update();
        return answer();
      },
      _targetsChanged: update,
    };
    const port: Port = createSampled<unknown>(sampler as Sampler, this._name);
    this._wasAsked = true;
    return readSample(port) as T;
  }

  _changed(path: KeyPath): void {
    if (!this._wasAsked) return;
    recheckUnwatched();
    for (const key of [path, ALL]) {
      const waiting = this._waiting._get(key);
      if (!waiting) continue;
      this._waiting._set(key, undefined);
      for (const port of waiting) announce(port);
    }
  }
}

import { blendIn, Core, Flag, readHeld, type Source, SourceNode } from "./internals.js";
import { keepReaderCurrent } from "./polling.js";
import type { Traceable } from "./staleness.js";

const hooks = {
  watched(this: Probe<unknown>): void {
    this._watchedChanged();
  },
  unwatched(this: Probe<unknown>): void {
    this._watchedChanged();
  },
};

/** A read-only signal that samples something cheap, and free of user code, each time it is refreshed. */
export abstract class Probe<T> extends SourceNode<T> implements Traceable {
  constructor(name: string | undefined) {
    super(undefined, hooks);
    this.name = name;
    this[Core.flags] = Flag.ours | Flag.passive | Flag.volatile;
  }

  abstract _sample(): T;

  /** It gained its first target, or lost its last. */
  abstract _watchedChanged(): void;

  _origin(): Source {
    return this;
  }

  _isStale(): boolean {
    return false;
  }

  /** Takes in a sample that differs from the last. */
  _accept(value: T): void {
    this[Core.value] = value;
    this[Core.version]++;
  }

  override [Core.refresh](selfPolling?: boolean): boolean {
    const value = this._sample();
    if (!Object.is(value, this[Core.value])) this._accept(value);
    if (!selfPolling) keepReaderCurrent(this, false);
    return true;
  }

  override get value(): T {
    this[Core.refresh](true);
    const value = readHeld.call(this) as T;
    keepReaderCurrent(this, true);
    return value;
  }
}
blendIn(Probe);

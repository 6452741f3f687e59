import type { Closable } from "../scope/owner.js";

/** The things that a store owns. Those that nobody else can reach any more need no closing, and are let go. */
export class Owned {
  readonly _held = new Set<Closable & { _isDisposed?(): boolean }>();
  readonly _weaklyHeld = new Set<WeakRef<Closable>>();
  _pruneAt = 100;

  _add(thing: Closable, isWeak: boolean): void {
    if (isWeak) this._weaklyHeld.add(new WeakRef(thing));
    else this._held.add(thing);
    if (this._size() >= this._pruneAt) this._prune();
  }

  _size(): number {
    return this._held.size + this._weaklyHeld.size;
  }

  _prune(): void {
    for (const thing of this._held) if (thing._isDisposed?.()) this._held.delete(thing);
    for (const reference of this._weaklyHeld) if (!reference.deref()) this._weaklyHeld.delete(reference);
    this._pruneAt = this._size() * 2 + 100;
  }

  _takeAll(): Closable[] {
    const all = [...this._held, ...[...this._weaklyHeld].flatMap((reference) => reference.deref() ?? [])];
    this._held.clear();
    this._weaklyHeld.clear();
    return all;
  }
}

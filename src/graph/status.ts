// Reactive properties, such as `state`, that run nothing and cost nothing until something tracks them.
import { outdateTargets, recheckUnwatched } from "./delivery.js";
import { Core, type Source } from "./internals.js";
import { type Observable, observersOf, type StatusReader } from "./observers.js";
import { Probe } from "./probe.js";

/** One property of an object as a signal, so that its readers wake only when that property changes. */
class Status<Subject extends Observable, T> extends Probe<T> implements StatusReader {
  constructor(
    readonly _subject: Subject,
    readonly _read: (subject: Subject) => T,
  ) {
    super(_subject.name);
  }

  _sample(): T {
    return this._read(this._subject);
  }

  _watchedChanged(): void {
    observersOf(this._subject)._hold(this[Core.targets] ? 1 : -1);
  }

  _outdate(hasChanged?: boolean): void {
    if (hasChanged) recheckUnwatched();
    // Always later: the subject's readers go first, so a watcher of `state` sees no "stale" flicker by.
    if (this[Core.targets]) outdateTargets(this);
  }

  override _origin(): Source {
    return this._subject._tapped() ?? this;
  }
}

/** Reads a property reactively. `read` is its identity, and a signal is kept for it only once something tracks it. */
export function ask<Subject extends Observable, T>(subject: Subject, read: (subject: Subject) => T): T {
  const status = (subject._observers?._probes?.get(read) as Status<Subject, T>) ?? new Status(subject, read);
  const value = status.value;
  if (status[Core.activeLink]) {
    const observers = observersOf(subject);
    observers._probes ??= new Map();
    observers._probes.set(read, status);
  }
  return value;
}

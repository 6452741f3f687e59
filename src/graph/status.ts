// Reactive properties, such as `state`, that run nothing and cost nothing until something tracks them.
import { faceOf } from "./cause.js";
import { Core, Edge, type Source } from "./internals.js";
import { type Observable, observersOf } from "./observers.js";
import { type Reach, reachOf } from "./polling.js";
import { Port, type Role } from "./port.js";

/** One property of an object as a source, so that its readers wake only when that property changes. */
class Status<Subject extends Observable, T> implements Role<T> {
  constructor(
    readonly _of: Subject,
    readonly _read: (subject: Subject) => T,
  ) {}

  get _behind(): Source | undefined {
    return this._of._tapped();
  }

  get _subject(): object {
    return faceOf(this._of);
  }

  get _reach(): Reach | undefined {
    return this._behind && reachOf(this._behind);
  }

  _sample(): T {
    return this._read(this._of);
  }

  _targetsChanged(change: number): void {
    if (change) observersOf(this._of)._countWatcher(change);
  }
}

function findStatus<Subject extends Observable, T>(subject: Subject, read: (subject: Subject) => T): Port<T> {
  const kept = subject._observers?._statuses?.get(read) as Port<T> | undefined;
  return kept ?? new Port(new Status(subject, read), undefined, subject.name);
}

function keepStatus(subject: Observable, read: unknown, port: Port<never>): void {
  const observers = observersOf(subject);
  observers._statuses ??= new Map();
  observers._statuses.set(read, port as Port);
  observers._attend();
}

/** Reads a property reactively. `read` is its identity, and a port is kept for it only once something tracks it. */
export function ask<Subject extends Observable, T>(subject: Subject, read: (subject: Subject) => T): T {
  const port = findStatus(subject, read);
  const value = port.value;
  const link = port[Core.activeLink];
  // A loader that logs its own `isLoading` must not depend on it. signals-core drops a link that is marked unused.
  if (link?.[Edge.target] === (subject as object)) link[Edge.version] = -1;
  else if (link) keepStatus(subject, read, port as Port<never>);
  return value;
}

export const isStatusWatched = (subject: Observable, read: unknown): boolean =>
  !!subject._observers?._statuses?.get(read)?._isWatched();

const interventionsIn = (subject: Observable): number => subject._observers?._interventions ?? 0;

/** A source that changes when `subject` is invalidated, set or reset, and not when it merely runs. */
export function interventionsOf(subject: Observable): Source {
  const port = findStatus(subject, interventionsIn);
  port._look();
  keepStatus(subject, interventionsIn, port as Port<never>);
  return port;
}

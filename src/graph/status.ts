// Reactive properties, such as `state`, that run nothing and cost nothing until something tracks them.
import { outdateTargets } from "./announce.js";
import { recheckUnwatched } from "./delivery.js";
import { faceOf } from "./face.js";
import { Gate } from "./gate.js";
import { Core, Edge, type Source } from "./internals.js";
import { attend, type Observable, observersOf, reviewUse } from "./observers.js";
import type { Port } from "./port.js";
import { createSampled, look, readSample } from "./sampled.js";

// Their effects wake after the subject's readers, so a watcher of `state` sees no "stale" flicker by.
function outdateStatuses(subject: Observable): void {
  const statuses = subject._observers?._statuses;
  if (statuses) for (const port of statuses.values()) if (port._isWatched()) outdateTargets(port);
}

/** The subject's status changed, and no write upstream has said so. */
export function statusChanged(subject: Observable): void {
  const observers = subject._observers;
  if (observers?._statuses) {
    recheckUnwatched();
    outdateStatuses(subject);
  }
  observers?._owner?._review();
}

/** While it has a watcher, the subject hears of changes upstream as they happen. */
export function countWatcher(subject: Observable, change: number): void {
  const observers = observersOf(subject);
  observers._watchers += change;
  if (!observers._watchers) observers._gate?._close();
  else if (observers._watchers === 1 && change > 0 && subject._tapped) {
    attend(subject)._gate ??= new Gate(() => {
      subject._notice();
      outdateStatuses(subject);
    });
    observers._gate?._open(subject._tapped());
    subject._notice();
  }
  reviewUse(subject);
}

/** One property of an object as a source, so that its readers wake only when that property changes. */
const findStatus = <Subject extends Observable, T>(subject: Subject, read: (subject: Subject) => T): Port<T> =>
  (subject._observers?._statuses?.get(read) as Port<T> | undefined) ??
  createSampled(
    {
      _behind: subject._tapped?.(),
      _subject: faceOf(subject),
      _sample: () => read(subject),
      _targetsChanged: (change) => change && countWatcher(subject, change),
    },
    subject.name,
  );

function keepStatus<T>(subject: Observable, read: unknown, port: Port<T>): void {
  const observers = attend(subject);
  observers._statuses ??= new Map();
  observers._statuses.set(read, port as Port);
}

/** Reads a property reactively. `read` is its identity, and a port is kept for it only once something tracks it. */
export function ask<Subject extends Observable, T>(subject: Subject, read: (subject: Subject) => T): T {
  const port = findStatus(subject, read);
  const value = readSample(port);
  const link = port[Core.activeLink];
  // A loader that logs its own `isLoading` must not depend on it. signals-core drops a link that is marked unused.
  if (link?.[Edge.target] === (subject as object)) link[Edge.version] = -1;
  else if (link) keepStatus(subject, read, port);
  return value;
}

export const isStatusWatched = (subject: Observable, read: unknown): boolean =>
  !!subject._observers?._statuses?.get(read)?._isWatched();

const interventionsIn = (subject: Observable): number => observersOf(subject)._interventions;

/** A source that changes when `subject` is invalidated, set or reset, and not when it merely runs. */
export function interventionsOf(subject: Observable): Source {
  const port = findStatus(subject, interventionsIn);
  look(port);
  keepStatus(subject, interventionsIn, port);
  return port;
}

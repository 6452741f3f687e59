// Reactive properties, such as `state`, that run nothing and cost nothing until something tracks them.
import {
  announceLater,
  type CustomSource,
  createSampled,
  currentReader,
  handleOf,
  lastValueOf,
  readSample,
  recheckUnwatched,
  Watcher,
} from "../graph/index.js";
import { type Observable, observe, observersOf, reviewUse } from "./observers.js";

// Their effects wake after the subject's readers, so an effect over `state` does not see a brief "stale".
function outdateStatuses(subject: Observable): void {
  for (const source of subject._observers?._statuses?.values() ?? []) if (source._isWatched()) announceLater(source);
}

/** The subject's status changed, and no write upstream has said so. */
export function statusChanged(subject: Observable): void {
  if (subject._observers?._statuses) {
    recheckUnwatched();
    outdateStatuses(subject);
  }
  reviewUse(subject);
}

/** Counts a listener, or an effect over a status. While it has one, the subject hears of changes as they happen. */
export function countWatcher(subject: Observable, isAdded: boolean): void {
  const observers = observersOf(subject);
  observers._watcherCount += isAdded ? 1 : -1;
  if (!observers._watcherCount) observers._watcher?._stop();
  else if (observers._watcherCount === 1 && isAdded && subject._watchedSource) {
    observe(subject);
    observers._watcher ??= new Watcher(() => {
      subject._notice();
      outdateStatuses(subject);
    }, true);
    observers._watcher._watch(subject._watchedSource());
    subject._notice();
  }
  reviewUse(subject);
}

/** One property of an object as a source, so that its readers wake only when that property changes. */
export function statusSource<Subject extends Observable, T>(
  subject: Subject,
  read: (subject: Subject) => T,
): CustomSource<T> {
  const observers = observe(subject);
  observers._statuses ??= new Map();
  const known = observers._statuses.get(read) as CustomSource<T> | undefined;
  if (known) return known;
  let isSampling = false;
  const source: CustomSource<T> = createSampled(
    {
      _behind: subject._watchedSource?.(),
      _subject: handleOf(subject),
      _onWatched: (isWatched) => countWatcher(subject, isWatched),
      _sample() {
        // The subject depends on its own status. Its next run fails with `CYCLE`, and until then this must not recurse.
        if (isSampling) return lastValueOf(source);
        isSampling = true;
        try {
          return read(subject);
        } finally {
          isSampling = false;
        }
      },
    },
    subject.name,
  );
  observers._statuses.set(read, source as CustomSource);
  return source;
}

/** Reads a property reactively. The function `read` is also what identifies the property. */
export function readStatus<Subject extends Observable, T>(subject: Subject, read: (subject: Subject) => T): T {
  const reader = currentReader();
  // A factory that logs its own `state` must not depend on it.
  return reader && reader !== subject ? readSample(statusSource(subject, read)) : read(subject);
}

export const isStatusWatched = (subject: Observable, read: unknown): boolean =>
  !!subject._observers?._statuses?.get(read)?._isWatched();

// "Which came first?" is answered by a counter and never by a clock, since two events can share a millisecond.

/** A place in the order of invalidations, loads and writes. */
export type Moment = number;

/** The latest moment that has been given out. */
export let moment: Moment = 1;

export const nextMoment = (): Moment => ++moment;

/** Asks every log to remember what happens from `_since` on. Loads and writes have one while they are under way. */
export interface LogHold {
  readonly _since: Moment;
}

/** Oldest first. */
export const logHolds = new Set<LogHold>();

const ALWAYS_KEPT = 1000;
/** A load that hangs would otherwise make a log grow for ever. */
const MOST_KEPT = 50_000;

/** Remembers when something last happened to each key: for the latest keys, and back to the oldest hold. */
export class RecentLog<Key> {
  /** Oldest first. */
  readonly _moments = new Map<Key, Moment>();
  /** Up to this moment, anything may have happened to any key. */
  _forgottenUntil: Moment = 0;
  _pruneAt: number | undefined;

  /** One of the keys to which something happened after `since`. If that has been forgotten, it gives the first. */
  _findSince(keys: readonly Key[], since: Moment): Key | undefined {
    const found = keys.find((key) => (this._moments.get(key) ?? 0) > since);
    return found ?? (this._forgottenUntil > since ? keys[0] : undefined);
  }
}

export function addToLog<Key>(log: RecentLog<Key>, key: Key): void {
  const moments = log._moments;
  moments.delete(key);
  moments.set(key, nextMoment());
  if (moments.size < (log._pruneAt ?? ALWAYS_KEPT * 2)) return;
  if (moments.size >= MOST_KEPT) logHolds.clear();
  const [oldestHold] = logHolds;
  for (const [oldKey, at] of moments) {
    if (moments.size <= ALWAYS_KEPT || (oldestHold && at > oldestHold._since)) break;
    moments.delete(oldKey);
    log._forgottenUntil = Math.max(log._forgottenUntil, at);
  }
  log._pruneAt = moments.size + ALWAYS_KEPT;
}

/** From now on, anything may have happened to any key. */
export function addAllToLog(log: RecentLog<unknown>): void {
  log._forgottenUntil = nextMoment();
}

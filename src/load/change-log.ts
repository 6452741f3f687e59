import { logHolds, type Moment, nextMoment } from "../moments.js";

/** A push from the server. It calls `needsReload` if it cannot do all of its job on this value. */
export type Change<T> = (value: T, needsReload: () => void) => T;

export interface Logged<Entry> {
  readonly _at: Moment;
  readonly _entry: Entry;
}

/** A load or a write that hangs would otherwise make a log grow for ever. */
const MOST_ENTRIES = 10_000;

/** The pushes that an answer which is still on its way may lack. With nothing under way, it keeps none. */
export class ChangeLog<Entry> {
  /** Oldest first. */
  readonly _entries: Logged<Entry>[] = [];
  _forgottenUntil: Moment = 0;

  /** It is kept for those with a `LogHold`, and for whatever began at `keepSince`. */
  _add(entry: Entry, keepSince = Infinity): void {
    const entries = this._entries;
    entries.push({ _at: nextMoment(), _entry: entry });
    const [oldestHold] = logHolds;
    const since = Math.min(oldestHold?._since ?? Infinity, keepSince);
    const firstKept = entries.length > MOST_ENTRIES ? MOST_ENTRIES / 2 : entries.findIndex(({ _at: at }) => at > since);
    const dropped = entries.splice(0, firstKept < 0 ? entries.length : firstKept);
    this._forgottenUntil = dropped.at(-1)?._at ?? this._forgottenUntil;
  }

  /** Undefined if some of them have been forgotten. */
  _since(since: Moment): Logged<Entry>[] | undefined {
    if (this._forgottenUntil > since) return undefined;
    return this._entries.slice(this._entries.findLastIndex(({ _at: at }) => at <= since) + 1);
  }
}

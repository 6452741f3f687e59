import type { Derived } from "../graph/index.js";
import { isDate } from "../kinds.js";
import { untracked } from "../peer.js";
import type { StaleReason } from "../reasons.js";
import type { Clock } from "../time/clock.js";
import { type Duration, toEpoch, toMilliseconds } from "../time/duration.js";
import { Deadline } from "../time/timed-signal.js";

export const EXPIRED: StaleReason = { kind: "expired" };

export type Ttl<T> = Duration | ((value: T) => Duration | Date);

/** When a value arrived, when it expires, and whether the `ttl` gave that as a `Date`. */
export interface Lifetime {
  readonly _from: number;
  readonly _until: number;
  readonly _isDate: boolean;
}

/** A lazy's `ttl`. Its deadline is a source of the lazy like any other. */
export class Expiry<T> {
  readonly _deadline: Deadline;
  readonly _ttl: number | ((value: T) => Duration | Date);

  constructor(name: string, ttl: Ttl<T>, clock: Clock | undefined) {
    this._ttl = typeof ttl === "function" ? ttl : toMilliseconds(ttl, name, "ttl");
    this._deadline = new Deadline(name, clock);
    this._deadline._reason = EXPIRED;
  }

  /** The lifetime of a value that arrives now, `age` old. It may throw, and changes nothing. */
  _lifetimeOf(value: T, name: string, age: number): Lifetime {
    const ttl = this._ttl;
    const given = typeof ttl === "function" ? untracked(() => ttl(value)) : ttl;
    const now = this._deadline._now();
    const isFromDate = isDate(given);
    const until = isFromDate ? toEpoch(given, name, "ttl") : now - age + toMilliseconds(given, name, "ttl");
    return { _from: now, _until: until, _isDate: isFromDate };
  }

  _begin(node: Derived<T>, { _from: from, _until: until }: Lifetime): void {
    const deadline = this._deadline;
    if (until > from || deadline._waits?.()) deadline._moveTo(until);
    else {
      deadline._moveTo(Infinity);
      node._markStaleOnArrival(EXPIRED);
      // An unwatched lazy below this one has cached its check, and would never look at this one again.
      deadline._scheduler._recheckUnwatched();
    }
  }
}

import { type Derived, type StaleReason, untracked } from "../graph/index.js";
import { isDate } from "../kinds.js";
import { Deadline } from "../time/alarm.js";
import type { Clock } from "../time/clock.js";
import { type Duration, toEpoch, toMilliseconds } from "../time/duration.js";

export const EXPIRED: StaleReason = { kind: "expired" };

export type Ttl<T> = Duration | ((value: T) => Duration | Date);

/** When a value arrived, when it expires, and whether the `ttl` gave that as a `Date`. */
export interface Life {
  readonly _from: number;
  readonly _until: number;
  readonly _isDate: boolean;
}

/** A lazy's `ttl`. Its deadline is a source of the lazy like any other. */
export class Expiry<T> {
  readonly _deadline: Deadline;
  /** The last positive lifetime, which is how long a load's failure lasts. */
  _lifetime = Infinity;
  _isDate: boolean | undefined;
  readonly _ttl: number | ((value: T) => Duration | Date);

  constructor(name: string, ttl: Ttl<T>, clock: Clock | undefined) {
    this._ttl = typeof ttl === "function" ? ttl : toMilliseconds(ttl, name, "ttl");
    if (typeof this._ttl === "number" && this._ttl > 0) this._lifetime = this._ttl;
    this._deadline = new Deadline(name, clock);
    this._deadline._reason = EXPIRED;
  }

  /** The life of a value that arrives now, `age` old. It may throw, and changes nothing. */
  _lifeOf(value: T, name: string, age: number): Life {
    const ttl = this._ttl;
    const life = typeof ttl === "function" ? untracked(() => ttl(value)) : ttl;
    const now = this._deadline._agenda._now();
    const isFromDate = isDate(life);
    const until = isFromDate ? toEpoch(life, name, "ttl") : now - age + toMilliseconds(life, name, "ttl");
    return { _from: now, _until: until, _isDate: isFromDate };
  }

  _begin(node: Derived<T>, { _from: from, _until: until, _isDate: isFromDate }: Life): void {
    const deadline = this._deadline;
    this._isDate = isFromDate;
    if (until > from && typeof this._ttl === "function") this._lifetime = until - from;
    if (until > from || deadline._waits?.()) deadline._moveTo(until);
    else {
      deadline._moveTo(Infinity);
      node._markSpent(EXPIRED);
      // An unwatched lazy below this one has cached its check. With the horizon passed, its next poll ends that.
      deadline._agenda._horizon = -Infinity;
      deadline._agenda._arm();
    }
  }
}

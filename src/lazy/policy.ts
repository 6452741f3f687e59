import { checkType, rejectArgument } from "../arguments.js";
import { attempt } from "../errors.js";
import { readHeld, type Source, untracked } from "../graph/internals.js";
import { Deadline } from "../time/alarm.js";
import { checkClock } from "../time/clock.js";
import { toEpoch, toMilliseconds } from "../time/duration.js";
import { type Trigger, tagSignal } from "./tags.js";
import type { LazyOptions, StaleReason } from "./types.js";

export const SHARED_OPTIONS = {
  name: "string",
  ttl: "",
  clock: "",
  tags: "",
  equals: "function",
  dispose: "function",
};

export const EXPIRED: StaleReason = { kind: "expired" };

/** What a lazy's options mean. A lazy with none has no policy, and pays for none. */
export class Policy<T> {
  readonly _options: LazyOptions<T>;
  /** Its tags, and its expiry. */
  readonly _triggers: Source[];
  readonly _expiry: Trigger<Deadline> | undefined;

  constructor(
    readonly _name: string,
    options: LazyOptions<T>,
  ) {
    const { ttl, clock, tags = [] } = options;
    if (!Array.isArray(tags)) rejectArgument(_name, "tags", tags, "an array of strings");
    for (const tag of tags) checkType(_name, "tags", tag, "string");
    checkClock(_name, clock);
    this._options = { ...options };
    this._triggers = tags.map(tagSignal);
    if (ttl !== undefined) {
      if (typeof ttl !== "function") toMilliseconds(ttl, _name, "ttl");
      this._expiry = new Deadline(_name, clock);
      this._expiry._reason = EXPIRED;
      this._triggers.push(this._expiry);
    }
  }

  /** Called before the factory, so that a tag invalidated while it runs is not lost. */
  _trackTriggers(): void {
    this._expiry?._moveTo(Infinity);
    for (const trigger of this._triggers) readHeld.call(trigger);
  }

  _expiresAt(value: T): number {
    const { ttl } = this._options;
    if (!this._expiry) return Infinity;
    const life = typeof ttl === "function" ? untracked(() => ttl(value)) : (ttl as number);
    return life instanceof Date
      ? toEpoch(life, this._name, "ttl")
      : toMilliseconds(life, this._name, "ttl") + this._expiry._agenda._now();
  }

  _areEqual(previous: T, next: T): boolean {
    const { equals = Object.is } = this._options;
    return untracked(() => equals(previous, next));
  }

  _dispose(value: T): void {
    attempt(() => untracked(() => this._options.dispose?.(value)));
  }
}

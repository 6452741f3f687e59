import { attempt } from "../errors.js";
import type { Source } from "../graph/index.js";
import { type Moment, moment } from "../moments.js";
import { untracked } from "../peer.js";
import type { Owner } from "../scope/owner.js";
import { unownedTags } from "../tags/scope.js";
import { checkClock } from "../time/clock.js";
import { Expiry } from "./expiry.js";
import { Tagging } from "./tagging.js";
import type { LazyOptions } from "./types.js";

export const SHARED_OPTIONS = {
  name: "string",
  ttl: "",
  clock: "",
  tags: "",
  equals: "function",
  dispose: "function",
};

/** What a lazy's options mean. A lazy with none has no policy, and pays for none. */
export class Policy<T> {
  readonly _tagging: Tagging<T> | undefined;
  readonly _expiry: Expiry<T> | undefined;
  readonly _equals: LazyOptions<T>["equals"];
  readonly _dispose: LazyOptions<T>["dispose"];
  readonly _cachesErrors: boolean | undefined;
  /** Whether the factory made the held value, so that `dispose` applies to it. */
  _ownsValue = false;
  /** The moment at which the latest run began, or else the lazy was made. */
  _ranAt = moment;

  constructor(name: string, options: LazyOptions<T>, owner: Owner | undefined) {
    const { ttl, clock = owner?._clock, tags, equals, dispose } = options;
    checkClock(name, clock);
    this._tagging = tags === undefined ? undefined : new Tagging(name, tags, owner?._tags ?? unownedTags);
    this._expiry = ttl === undefined ? undefined : new Expiry(name, ttl, clock);
    this._equals = equals;
    this._dispose = dispose && ((value) => attempt(() => untracked(() => dispose.call(options, value))));
    this._cachesErrors = options.cacheErrors;
  }

  /** Whether it has anything to do with each value. */
  _processesResults(): boolean {
    return !!(this._equals ?? this._dispose ?? this._expiry ?? this._tagging?._functions.length);
  }

  /** The sources that its options give the lazy: its tags, and its expiry. */
  _ownSources(): Source[] {
    return [...(this._tagging?._sources ?? []), ...(this._expiry ? [this._expiry._deadline._source] : [])];
  }

  /** Called before the factory, so that a tag invalidated while it runs is not lost. */
  _beginRun(): void {
    this._ranAt = moment;
    if (this._tagging) for (const source of this._tagging._sources) source._track();
    const deadline = this._expiry?._deadline;
    deadline?._moveTo(Infinity);
    deadline?._source._track();
  }

  /** One of the tags that was invalidated after `since`. */
  _findInvalidated(tags: readonly string[] | undefined, since: Moment): string | undefined {
    return tags && this._tagging?._scope._findInvalidated(tags, since);
  }
}

/** A name alone needs no policy. */
export const createPolicy = <T>(
  name: string,
  options: LazyOptions<T>,
  owner: Owner | undefined,
): Policy<T> | undefined =>
  Object.keys(options).some((option) => option !== "name") ? new Policy(name, options, owner) : undefined;

import { attempt } from "../errors.js";
import { type Port, untracked } from "../graph/index.js";
import { checkClock } from "../time/clock.js";
import { Expiry } from "./expiry.js";
import { moment } from "./moments.js";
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
  readonly _options: LazyOptions<T>;
  readonly _tagging: Tagging<T> | undefined;
  readonly _expiry: Expiry<T> | undefined;
  /** Whether the factory made the held value, so that `dispose` applies to it. */
  _ownsValue = false;
  /** The moment at which the latest run began, or else the lazy was made. */
  _ranAt = moment;

  constructor(name: string, options: LazyOptions<T>) {
    const { ttl, clock, tags } = options;
    checkClock(name, clock);
    this._options = { ...options };
    this._tagging = tags === undefined ? undefined : new Tagging(name, tags);
    this._expiry = ttl === undefined ? undefined : new Expiry(name, ttl, clock);
  }

  /** Whether it has anything to do with each value. */
  _isElaborate(): boolean {
    return !!(this._options.equals ?? this._options.dispose ?? this._expiry ?? this._tagging?._functions[0]);
  }

  /** Its tags, and its expiry. */
  _triggers(): Port<never>[] {
    return [...(this._tagging?._triggers ?? []), ...(this._expiry ? [this._expiry._deadline._port] : [])] as never;
  }

  /** Called before the factory, so that a tag invalidated while it runs is not lost. */
  _beginRun(): void {
    this._ranAt = moment;
    if (this._tagging) for (const trigger of this._tagging._triggers) trigger._track();
    const deadline = this._expiry?._deadline;
    deadline?._moveTo(Infinity);
    deadline?._port._track();
  }

  _areEqual(previous: T, next: T): boolean {
    const { equals } = this._options;
    return equals ? untracked(() => equals(previous, next)) : Object.is(previous, next);
  }

  _dispose(value: T): void {
    const { dispose } = this._options;
    if (dispose) attempt(() => untracked(() => dispose.call(this._options, value)));
  }
}

/** The tags that a lazy has now. */
export const tagsOn = (node: { _policy?: Policy<unknown> }): string[] =>
  node._policy?._tagging?._triggers.map((trigger) => (trigger._role._reason as { tag: string }).tag) ?? [];

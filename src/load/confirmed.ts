import type { Lifetime } from "../lazy/expiry.js";
import type { Holder } from "../lazy/outcome.js";
import type { Moment } from "../moments.js";
import type { Inputs } from "./inputs.js";
import { HYDRATED, type Incoming } from "./resource.js";

/** Why a load failed. */
export interface LoadFailure {
  readonly _error: unknown;
  /** Whose `onError` has heard of it. */
  readonly _heardBy?: object | undefined;
  readonly _inputs?: Inputs | undefined;
}

/** What the server last said: a value, and beside it the failure of a later load. */
export class Confirmed<T> implements Holder<T> {
  _held = undefined as T;
  /** Undefined while there is no value. */
  _readAt: Moment | undefined = undefined;
  /** When the value arrived, on the lazy's clock. */
  _updatedAt: number | undefined = undefined;
  /** The inputs that the value is the answer to. */
  _inputs: Inputs | undefined = undefined;
  _failure: LoadFailure | undefined = undefined;
  /** Whether the value came from `set`, `seed` or `override`. */
  _isGiven = false;

  /** The lifetime of the value, if the lazy has a `ttl`, and the last one that was positive, in milliseconds. */
  _lifetime: Lifetime | undefined = undefined;
  _lastDuration: number | undefined = undefined;

  _setLifetime(lifetime: Lifetime | undefined): void {
    this._lifetime = lifetime;
    if (lifetime && lifetime._until > lifetime._from) this._lastDuration = lifetime._until - lifetime._from;
  }

  _hasValue(): boolean {
    return this._readAt !== undefined;
  }

  _putValue(value: T): void {
    this._held = value;
  }

  _clear(): void {
    this._held = undefined as T;
    this._readAt = this._updatedAt = this._inputs = this._failure = undefined;
  }

  /** Of two values, the one that was read from the server later wins. */
  _accepts({ _kind: kind, _readAt: readAt }: Incoming<T>): boolean {
    // A server's moments cannot be compared with the page's, so hydration has gone by the clock.
    if (this._readAt === undefined || (readAt === HYDRATED && kind !== "push")) return true;
    if (kind === "seed") return false;
    // An answer has its own write, which a load that overlapped the call may lack. The call invalidates in that case.
    return kind === "answer" || readAt >= this._readAt;
  }
}

import { checkType } from "../arguments.js";
import { SHARED_OPTIONS } from "../lazy/policy.js";
import { homeContext } from "../scope/caller.js";
import type { Context } from "../scope/context.js";
import { currentOwner, type Owner } from "../scope/owner.js";
import { type Clock, checkClock } from "../time/clock.js";
import { guardSystemClock } from "../time/wall-time.js";
import { type ConcurrencyRule, concurrencyRule } from "./concurrency.js";
import { planRetries, type RetryPlan } from "./retry.js";
import type { AsyncLazyOptions, Loader, RetryOptions } from "./types.js";

export const ASYNC_OPTIONS = { ...SHARED_OPTIONS, retry: "", concurrency: "", poll: "boolean" };

/** What an async lazy was made with, and inherited from its store. */
export interface LoadSettings<T> {
  readonly _loader: Loader<T>;
  readonly _clock: Clock;
  readonly _retryPlan: RetryPlan;
  /** Whether the retries are the store's default. */
  readonly _isRetryDefault: boolean;
  readonly _concurrency: ConcurrencyRule;
  readonly _owner: Owner | undefined;
  /** Where a load runs that an effect starts. Closing lets go of it. */
  _home: Context | undefined;
}

export function toSettings<T>(name: string, loader: Loader<T>, options: AsyncLazyOptions<T> = {}): LoadSettings<T> {
  checkType(name, "factory", loader, "function");
  const owner = currentOwner();
  guardSystemClock();
  return {
    _loader: loader,
    _clock: checkClock(name, options.clock ?? owner?._clock),
    _retryPlan: planRetries(name, options.retry === undefined ? (owner?._retry as RetryOptions) : options.retry),
    _isRetryDefault: options.retry === undefined,
    _concurrency: concurrencyRule(name, options.concurrency),
    _owner: owner,
    _home: homeContext(),
  };
}

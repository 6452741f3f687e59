import { SHARED_OPTIONS } from "../lazy/policy.js";
import { currentOwner, type Owner } from "../scope/owner.js";
import { type Clock, checkClock } from "../time/clock.js";
import { guardSystemClock } from "../time/wall-time.js";
import { type ConcurrencyRule, concurrencyRule } from "./concurrency.js";
import { planRetries, type RetryPlan } from "./retry.js";
import type { AsyncLazyOptions, RetryOptions } from "./types.js";

export const ASYNC_OPTIONS = { ...SHARED_OPTIONS, retry: "", concurrency: "", poll: "boolean" };

/** The options of an async lazy, and what it has inherited from its store. */
export interface LoadSettings {
  readonly _clock: Clock;
  readonly _retryPlan: RetryPlan;
  /** Whether the retries are the store's default. */
  readonly _isRetryDefault: boolean;
  readonly _concurrency: ConcurrencyRule;
  readonly _owner: Owner | undefined;
}

const NO_OWNER = {};

/** For each store, the settings of all its lazies that give none of their own. */
const inherited = new WeakMap<object, LoadSettings>();

export function toSettings(
  name: string,
  options: Pick<AsyncLazyOptions<never>, "clock" | "retry" | "concurrency"> = {},
): LoadSettings {
  const owner = currentOwner();
  const { clock, retry, concurrency } = options;
  const hasOwn = clock !== undefined || retry !== undefined || concurrency !== undefined;
  guardSystemClock();
  const settings = (!hasOwn && inherited.get(owner ?? NO_OWNER)) || {
    _clock: checkClock(name, clock ?? owner?._clock),
    _retryPlan: planRetries(name, retry === undefined ? (owner?._retry as RetryOptions) : retry),
    _isRetryDefault: retry === undefined,
    _concurrency: concurrencyRule(name, concurrency),
    _owner: owner,
  };
  if (!hasOwn) inherited.set(owner ?? NO_OWNER, settings);
  return settings;
}

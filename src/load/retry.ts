import { checkCount, checkOptions } from "../arguments.js";
import { LazyError } from "../errors.js";
import { toMilliseconds } from "../time/duration.js";
import { outsideRequest } from "../time/wall-time.js";
import type { RetryOptions } from "./types.js";

/** The milliseconds to wait before retry number `attempt`, or undefined to give up. */
export type RetryPlan = (attempt: number, error: unknown) => number | undefined;

// The jitter keeps clients that failed together from coming back together.
const backOff = (attempt: number): number =>
  Math.min(500 * 2 ** attempt, 30_000) * (1 - outsideRequest(Math.random) / 2);

// Misuse does not pass with time.
const isTransient = (error: unknown): boolean => !(error instanceof LazyError);

const never: RetryPlan = () => undefined;

export function planRetries(subject: string, retry: number | RetryOptions = 0): RetryPlan {
  if (retry === 0) return never;
  const options = retry && typeof retry === "object" ? retry : { attempts: retry };
  checkOptions(subject, options, { attempts: "", delay: "function", when: "function" }, "retry option");
  const { attempts = 0, delay = backOff, when = isTransient }: RetryOptions = options;
  checkCount(subject, "retry", attempts);
  return (attempt, error) =>
    attempt <= attempts && when(error) ? toMilliseconds(delay(attempt, error), subject, "retry delay") : undefined;
}

import { rejectArgument } from "../arguments.js";
import type { Concurrency } from "./types.js";

/** What overlapping `get()` calls do. */
export interface ConcurrencyRule {
  /** Whether each caller has a call of the loader to itself. */
  readonly _runsForEachCaller: boolean;
  /** Whether a caller takes only its own call's outcome. Otherwise the first success answers all, and ends the load. */
  readonly _answersSeparately: boolean;
}

const RULES: Record<Concurrency, ConcurrencyRule> = {
  shared: { _runsForEachCaller: false, _answersSeparately: false },
  race: { _runsForEachCaller: true, _answersSeparately: false },
  independent: { _runsForEachCaller: true, _answersSeparately: true },
};

export function concurrencyRule(subject: string, concurrency: Concurrency = "shared"): ConcurrencyRule {
  if (Object.hasOwn(RULES, concurrency)) return RULES[concurrency];
  return rejectArgument(subject, "concurrency", concurrency, `one of ${Object.keys(RULES).join(", ")}`);
}

// Nodes as text. Nothing here may read a signal.
import { type Dependency, factsOf, type Lazy, type LazyTimer, type Tracked } from "lazy-signals";
import { describeReason, describeValue } from "lazy-signals/devtools";
import { describeProblem } from "./execute.js";

export const seconds = (milliseconds: number): string => `${(milliseconds / 1000).toFixed(1)} s`;

/** As `describeValue`, but text is shown as it is, no value as nothing, and an error with its line. */
export const asText = (value: unknown): string => (value === undefined ? "" : describeProblem(value));

export interface History {
  runs: number;
  /** What it last failed with. A sync lazy would tell only by running. */
  error?: unknown;
}

export interface Description {
  kind: string;
  state?: string;
  value: string;
  /** Why it is stale, or what it failed with. */
  reason?: string;
  isLoading?: boolean;
  runs?: number;
}

export const isLazy = (node: Dependency): node is Lazy<unknown> => "staleReason" in node;

function describeLazy(lazy: Lazy<unknown> & { isLoading?: boolean }, { runs, error }: History): Description {
  const { state, staleReason, isLoading } = lazy;
  return {
    kind: factsOf(lazy).kind,
    value: lazy.isValueCreated ? describeValue(lazy.cached) : "no value",
    reason: staleReason ? describeReason(staleReason) : state === "failed" ? asText(error) : undefined,
    ...{ state, isLoading, runs },
  };
}

export function describeNode(node: Dependency, history: History): Description {
  const { runs } = history;
  if (isLazy(node)) return describeLazy(node, history);
  if ("nextSignal" in node) {
    const { nextSignal, signalRaised } = node as LazyTimer;
    const value = nextSignal < Infinity ? `due at ${seconds(nextSignal)}` : "never due";
    return { kind: "timer", state: signalRaised ? "raised" : "waiting", value };
  }
  if ("patch" in node) {
    const { status, patch, isSaving } = node as Tracked<object>;
    return { kind: "record", state: status, value: describeValue(patch), isLoading: isSaving };
  }
  const { kind, value } = factsOf(node);
  return runs
    ? { kind, value: describeValue(value), runs }
    : { kind, value: kind === "signal" ? describeValue(value) : "not read yet" };
}

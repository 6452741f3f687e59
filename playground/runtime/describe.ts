// Values, reasons and nodes as text. Nothing here may read a signal: `String` and `JSON.stringify` on one would.
import type { Dependency, Lazy, LazyTimer, StaleReason, Tracked } from "lazy-signals";
import type { Facts } from "./nodes.js";

const LONGEST_TEXT = 2000;
const DEEPEST = 4;

export const seconds = (milliseconds: number): string => `${(milliseconds / 1000).toFixed(1)} s`;

function print(value: unknown, indent: string | undefined, depth: number): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return `function ${value.name}`;
  if (typeof value !== "object" || !value || value instanceof Date || value instanceof Error) return String(value);
  if ("peek" in value) return `signal ${(value as Dependency).name ?? ""}`;
  if (depth === DEEPEST) return "…";
  const inner = indent === undefined ? undefined : `${indent}  `;
  if (Array.isArray(value) || value instanceof Set || value instanceof Map) {
    return `[${[...value]
      .slice(0, 20)
      .map((item) => print(item, undefined, depth + 1))
      .join(", ")}]`;
  }
  const kind = value.constructor && value.constructor !== Object ? `${value.constructor.name} ` : "";
  const fields = Object.entries(Object.getOwnPropertyDescriptors(value))
    .filter(([, field]) => field.enumerable && "value" in field)
    .slice(0, 20)
    .map(([key, field]) => `${key}: ${print(field.value, inner, depth + 1)}`);
  if (!fields.length) return `${kind}{}`;
  return inner ? `${kind}{\n${inner}${fields.join(`,\n${inner}`)}\n${indent}}` : `${kind}{ ${fields.join(", ")} }`;
}

export const describeValue = (value: unknown, isMultiline = false): string =>
  print(value, isMultiline ? "" : undefined, 0).slice(0, LONGEST_TEXT);

/** As `describeValue`, but text is shown as it is. */
export const asText = (value: unknown): string => (typeof value === "string" ? value : describeValue(value, true));

export function describeReason(reason: StaleReason): string {
  if (reason.kind === "dependency") return `${reason.source.name ?? "a signal"} changed`;
  if (reason.kind === "tag") return `tag ${reason.tag}`;
  if (reason.kind === "expired") return "expired";
  return reason.detail === undefined ? "by hand" : `by hand: ${asText(reason.detail)}`;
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

function describeLazy(lazy: Lazy<unknown> & { isLoading?: boolean; error?: unknown }, runs: number): Description {
  const { state, staleReason, isLoading, error } = lazy;
  return {
    kind: isLoading === undefined ? "lazy" : "async",
    value: lazy.isValueCreated ? describeValue(lazy.cached) : "no value",
    reason: staleReason ? describeReason(staleReason) : error ? String(error) : undefined,
    ...{ state, isLoading, runs },
  };
}

export function describeNode(node: Dependency, { runs, last }: Facts): Description {
  if (isLazy(node)) return describeLazy(node, runs);
  if ("nextSignal" in node) {
    const { nextSignal, signalRaised } = node as LazyTimer;
    const value = nextSignal < Infinity ? `due at ${seconds(nextSignal)}` : "never due";
    return { kind: "timer", state: signalRaised ? "raised" : "waiting", value };
  }
  if ("patch" in node) {
    const { status, patch, isSaving } = node as Tracked<object>;
    return { kind: "record", state: status, value: describeValue(patch), isLoading: isSaving };
  }
  const value = last ? describeValue(last.value) : "not read yet";
  return runs ? { kind: "computed", value, runs } : { kind: "signal", value };
}

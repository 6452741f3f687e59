// `result`: all that a view needs of an async lazy, in one object that stays the same until something in it changes.
import { closedError, type LazyError } from "../errors.js";
import { handleOf } from "../graph/index.js";
import type { LazyNode } from "../lazy/node.js";
import { readStatus } from "../status/status.js";
import type { Load } from "./load.js";

/** Which parts of what the lazy holds belong to inputs that it no longer has. */
export interface Outdated {
  readonly _value: boolean;
  readonly _error: boolean;
}

export type ResultFields = Record<string, unknown>;

interface Describable {
  _describe(outdated: Outdated): ResultFields;
  _results: ResultFields[] | undefined;
}

/** Finding out what is outdated may run computeds, which a status must not. So each case is a status of its own. */
const READERS = [
  { _value: false, _error: false },
  { _value: true, _error: false },
  { _value: false, _error: true },
  { _value: true, _error: true },
].map((outdated, index) => (node: LazyNode<unknown>): ResultFields => {
  const handle = handleOf(node) as Describable;
  const next = handle._describe(outdated);
  handle._results ??= [next];
  const last = handle._results[index];
  const isSame = last && Object.keys(next).every((key) => Object.is(next[key], last[key]));
  handle._results[index] = Object.freeze(isSame ? last : next);
  return handle._results[index];
});

export function readResult(load: Load<unknown>): ResultFields {
  const { _node: node, _confirmed: confirmed, _handle: handle } = load;
  node.value;
  const mayBeOutdated = node._state() !== "fresh";
  const isValueOutdated = mayBeOutdated && confirmed._inputs?._trackDiffer(handle);
  const isErrorOutdated = mayBeOutdated && confirmed._failure?._inputs?._trackDiffer(handle);
  return readStatus(node, READERS[(isValueOutdated ? 1 : 0) + (isErrorOutdated ? 2 : 0)] as (typeof READERS)[0]);
}

const closedErrors = new WeakMap<object, LazyError>();

/** Why the last load failed. A closed lazy has a failure too, or a view of it would be pending for ever. */
export function failureOf(load: Load<unknown>): { readonly _error: unknown } | undefined {
  if (load._phase._is !== "closed") return load._confirmed._failure;
  if (!closedErrors.has(load)) closedErrors.set(load, closedError(load._node.name));
  return { _error: closedErrors.get(load) };
}

export function describe(load: Load<unknown>, outdated: Outdated): ResultFields {
  const node = load._node;
  const isStale = node._state() === "stale";
  const failed = outdated._error ? undefined : failureOf(load);
  const hasValue = !!load._partial || (load._confirmed._hasValue() && !outdated._value);
  const isLoading = load._handle._isLoading() || (!hasValue && load._phase._is === "waiting");
  return {
    status: failed && !isLoading ? "failed" : hasValue ? "ready" : "pending",
    value: hasValue ? node._held : undefined,
    error: failed?._error,
    isLoading,
    isStale: isStale && (hasValue || !outdated._value),
  };
}

// What a server's render shows of an async lazy. The browser's first render has to show the same, so both work it out
// from the few facts that a text carries.
import { LazyError } from "../errors.js";
import { untracked } from "../peer.js";

export interface RenderFacts {
  /** Undefined if there is none. */
  readonly _held?: { readonly _value: unknown } | undefined;
  readonly _isStale?: boolean;
  readonly _hasFailed?: boolean | undefined;
  readonly _ends?: ListEnds | undefined;
}

export interface ListEnds {
  readonly hasMore?: boolean | undefined;
  readonly hasPrevious?: boolean | undefined;
}

/** What the last text said of a lazy. */
export interface Sent extends RenderFacts {
  /** When the server wrote that text. */
  readonly _at: number;
  _result?: object;
}

export interface Renderable {
  readonly name: string;
  _sent: Sent | undefined;
  _renderFacts(onlyGiven: boolean): RenderFacts;
  /** What a list's `result` has beside the common fields. */
  _listFields?(facts: RenderFacts): object;
}

/** What is empty or stale counts as loading, since the browser is about to load it. */
export function toFirstResult(lazy: Renderable, facts: RenderFacts): object {
  const { _held: held, _isStale: isStale = false, _hasFailed: hasFailed } = facts;
  return Object.freeze({
    status: hasFailed ? "failed" : held ? "ready" : "pending",
    value: held?._value,
    // The server's own error may hold its secrets.
    error: hasFailed ? new LazyError("INVALID_STATE", lazy.name, "could not be loaded on the server.") : undefined,
    isLoading: !hasFailed && (!held || isStale),
    isStale: !hasFailed && !!held && isStale,
    ...lazy._listFields?.(facts),
  });
}

export function resultOfSent(lazy: Renderable, sent: Sent): object {
  sent._result ??= toFirstResult(lazy, sent);
  return sent._result;
}

/**
 * The `result` that an async lazy had on the server, by the last `hydrate`. It is for adapters, whose first render has
 * to match the server's though the lazy may have moved on.
 *
 * @example
 * const firstRender = hydratedResult(user) ?? serverResult(user);
 */
export function hydratedResult<Result>(source: { readonly result: Result }): Result | undefined {
  const lazy = source as unknown as Renderable;
  return lazy._sent && (resultOfSent(lazy, lazy._sent) as Result);
}

/**
 * The `result` for a server's render: it starts no load, and has a stand-in for an error. With `onlyGiven`, a value
 * counts only if it came from `set`, `seed` or `override`. It is for adapters.
 *
 * @example
 * serverResult(user).status; // "pending", and nothing is loading
 */
export function serverResult<Result>(source: { readonly result: Result }, options?: { onlyGiven?: boolean }): Result {
  const lazy = source as unknown as Renderable;
  const facts = untracked(() => lazy._renderFacts(!!options?.onlyGiven));
  return toFirstResult(lazy, facts) as Result;
}

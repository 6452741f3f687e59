// A defined store owns what its factory makes, and what those things make later.

import { readDepth } from "../graph/index.js";
import type { Moment } from "../moments.js";
import type { ReadonlySignal } from "../peer.js";
import type { TagScope } from "../tags/scope.js";
import type { Context } from "./context.js";

/** Anything that ends with its store. */
export interface Closable {
  /** Must be called in a write. */
  _close(): void;
}

/** What a part knows of its store. */
export interface Owner {
  readonly _tags: TagScope;
  readonly _clock: ReadonlySignal<number> | undefined;
  /** The default for the option `retry`. */
  readonly _retry: unknown;
  /** Runs `make` so that the store owns what it makes. */
  _run<T>(make: () => T): T;
  /** The part's name, or else its path in the store. */
  _nameOf(part: object): string;
  /** Makes the part close with the store. If that is closed already, the part closes at once. */
  _adopt(part: Closable): void;
  /**
   * Tells `onError` of a part's failure, and returns who knows of it now. That hears nothing twice: not if it is
   * `heardBy`, and not an error that it has had from a load after the moment `since`.
   */
  _hearFailure(part: object, error: unknown, heardBy?: object, since?: Moment): object | undefined;
}

/** What the things that are made now inherit. */
export interface Scope {
  readonly _owner: Owner | undefined;
  readonly _context?: Context | undefined;
}

let scope: Scope | undefined;
let scopeDepth = 0;

/** A lazy that is read inside a scope runs deeper than the scope began, and what it makes is not the scope's. */
export const currentScope = (): Scope | undefined => (scopeDepth === readDepth() ? scope : undefined);

export const currentOwner = (): Owner | undefined => currentScope()?._owner;

/** Makes `next` the scope, until the returned function is called. */
export function openScope(next: Scope | undefined): () => void {
  const outer = scope;
  const outerDepth = scopeDepth;
  scope = next;
  scopeDepth = readDepth();
  return () => {
    scope = outer;
    scopeDepth = outerDepth;
  };
}

export function inScope<T>(next: Scope | undefined, run: () => T): T {
  const close = openScope(next);
  try {
    return run();
  } finally {
    close();
  }
}

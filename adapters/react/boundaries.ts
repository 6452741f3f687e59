// What the providers and the `Hydrate` boundaries above a hook say of its source.
import { hydratedResult, serverResult } from "lazy-signals";
import type { PreparedHydration } from "lazy-signals/storage";
import * as React from "react";
import { type AnyResult, type HasResult, isAsync } from "../common/result.js";

export interface Boundaries {
  /** The nearest first. */
  readonly hydrations: readonly PreparedHydration[];
  /** The first answer for each lazy that no text has. A part that hydrates late needs it after the lazy has loaded. */
  readonly given: WeakMap<object, AnyResult>;
}

/** Undefined outside any provider. */
export const BoundariesContext = /* @__PURE__ */ React.createContext<Boundaries | undefined>(undefined);

/** What the server's HTML shows of a source. It is undefined for a function, and for a signal that no text has. */
export function resultInHtml(source: object, boundaries: Boundaries | undefined): AnyResult | undefined {
  for (const hydration of boundaries?.hydrations ?? []) {
    const result = hydration.resultOf(source);
    if (result) return result;
  }
  if (!isAsync(source)) return undefined;
  const lazy = source as HasResult<AnyResult>;
  if (!boundaries) return (globalThis.document && hydratedResult(lazy)) || serverResult(lazy);
  if (!boundaries.given.has(lazy)) boundaries.given.set(lazy, serverResult(lazy, { onlyGiven: true }));
  return boundaries.given.get(lazy);
}

/** The value that a boundary will give the source when this render commits. */
export const resultOnCommit = (source: object, boundaries: Boundaries | undefined): AnyResult | undefined =>
  boundaries?.hydrations.find((hydration) => hydration.isWaiting(source))?.resultOf(source);

let isRendering = false;

/** Runs a change of the store in the middle of a render. */
export function changeInRender(change: () => void): void {
  isRendering = true;
  try {
    change();
  } finally {
    isRendering = false;
  }
}

/** React warns if one component is told of a change while another renders. */
export function tellReact(onChange: () => void): void {
  if (isRendering) queueMicrotask(onChange);
  else onChange();
}

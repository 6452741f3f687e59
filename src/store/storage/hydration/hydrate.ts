import { write } from "../../../graph/index.js";
import { isPlain, type Plain } from "../../../kinds.js";
import { type Renderable, resultOfSent, type Sent } from "../../../load/first-render.js";
import type { LoadResult } from "../../../load/types.js";
import { isClosed } from "../../closing.js";
import { walkStore } from "../../walk.js";
import { hasPlace, isEntry } from "../entries.js";
import { decode, refuse } from "../text.js";
import { Hydration, type StoreText } from "./hydration.js";

function open(store: object, text: string): Hydration {
  const things = walkStore("hydrate", store);
  const data = decode("hydrate", "lazy-signals/store", text);
  const { at, entries, empty = [] } = isPlain(data) ? data : ({} as Plain);
  const isGood =
    Number.isFinite(at) &&
    Array.isArray(entries) &&
    Array.isArray(empty) &&
    [...entries].every((entry) => isEntry(entry, entries.length)) &&
    [...empty].every(hasPlace);
  if (!isGood) refuse("hydrate", "whose entries are malformed");
  return new Hydration(isClosed(store) ? new Map() : things, data as StoreText);
}

/**
 * Puts what `dehydrate` wrote into a store, at once. The values still know what they depend on. Where the page has a
 * value too, the newer one wins.
 *
 * @example
 * const store = createStore();
 * hydrate(store, document.getElementById("store").textContent);
 */
export function hydrate(store: object, text: string): void {
  const hydration = open(store, text);
  write(() => hydration._apply(false));
}

/** A text that goes into its store in two steps. */
export interface PreparedHydration {
  /** Applies all that nothing on a screen shows. */
  applyUnseen(): void;
  /** Applies the rest. */
  apply(): void;
  /** After either step: what the text says of an async lazy, or as a ready result, of a signal. */
  resultOf(source: object): LoadResult<unknown> | undefined;
  /** Whether `apply` is still to give it that value. */
  isWaiting(source: object): boolean;
}

/**
 * `hydrate` for a framework's boundary, whose render may never reach the screen.
 *
 * @example
 * const hydration = prepareHydration(store, text);
 * hydration.applyUnseen(); // during the render
 * hydration.apply(); // when it commits
 */
export function prepareHydration(store: object, text: string): PreparedHydration {
  const hydration = open(store, text);
  const sentOf = new Map<object, Sent>();
  hydration._sent = sentOf;
  return {
    applyUnseen: () => write(() => hydration._apply(true)),
    apply: () => write(() => hydration._apply(false)),
    resultOf(source) {
      const sent = sentOf.get(source);
      return sent && (resultOfSent(source as Renderable, sent) as LoadResult<unknown>);
    },
    isWaiting: (source) => hydration._waiting.has(source),
  };
}

import { isFamily } from "../family/family.js";
import { write } from "../graph/index.js";
import type { Closable } from "../scope/owner.js";
import { type ClosableOwner, type Closing, closeAll, owners } from "./closing.js";
import { allIn, walkStore } from "./walk.js";

/**
 * Ends a store, at the end of a request or at sign-out. It aborts its loads and drops its values, and is final: what is
 * still on screen loads nothing. A store from `defineStore` closes what it owns, and any other all that is in it.
 *
 * @example
 * closeStore(store);
 * store = createStore(nextUser);
 */
export function closeStore(store: object): void {
  const defined: ClosableOwner[] = [];
  function stopsAt(object: object): boolean {
    const owner = owners.get(object);
    if (owner) defined.push(owner);
    return !!owner;
  }
  const things = [...walkStore("closeStore", store, { _entersCollections: true, _stopsAt: stopsAt }).values()];
  const families = things.filter(isFamily);
  const parts = [...things, ...allIn(families)].filter((thing) => thing._close) as Closable[];
  const closing: Closing = { _stores: [store], _parts: parts };
  for (const owner of defined) owner._beginClosing(closing);
  for (const each of families) each._onCreate((member) => write(() => member._close?.()));
  closeAll(closing);
}

import type { CustomSource } from "../graph/index.js";
import type { Moment } from "../moments.js";
import { everyStore } from "./invalidate.js";
import { invalidateIn, TagScope, touchTag } from "./scope.js";

/** The stores in which a lazy has each tag, so that an invalidation visits no other. */
const storesByTag = new Map<string, Set<StoreTags>>();

/** It has no lazies. Its log has the invalidations that reached every store. */
const everywhere = /* @__PURE__ */ new TagScope();

function invalidateEveryStore(tags: readonly string[] | undefined): void {
  invalidateIn(everywhere, tags);
  for (const tag of tags ?? [...storesByTag.keys()])
    for (const store of storesByTag.get(tag) ?? []) touchTag(store, tag);
}

/** The tags of one defined store. What its own mutations invalidate reaches no other store. */
export class StoreTags extends TagScope {
  constructor() {
    super();
    everyStore._invalidate = invalidateEveryStore;
  }

  override _create(tag: string): CustomSource {
    const stores = storesByTag.get(tag) ?? new Set();
    storesByTag.set(tag, stores.add(this));
    return super._create(tag);
  }

  override _forget(tag: string): void {
    super._forget(tag);
    const stores = storesByTag.get(tag);
    stores?.delete(this);
    if (!stores?.size) storesByTag.delete(tag);
  }

  override _findInvalidated(tags: readonly string[], since: Moment): string | undefined {
    return super._findInvalidated(tags, since) ?? everywhere._findInvalidated(tags, since);
  }

  _close(): void {
    for (const tag of [...this._sources.keys()]) this._forget(tag);
  }
}

import { afterCollection } from "../collection.js";
import type { Resource } from "../load/resource.js";

/** A lazy that has rows of an entity, with the entry in its `tags` that finds them. */
export interface Holder<Finder> {
  readonly _lazy: Resource<unknown>;
  readonly _finder: Finder;
}

/** A holder's place in the index. It keeps nothing alive. */
interface Listing<Finder extends object> {
  readonly _holder: WeakRef<Holder<Finder>>;
  _ids: ReadonlySet<string>;
}

/** Which lazies hold each row, so that a change to a row visits no other. */
export class HolderIndex<Finder extends object> {
  readonly _byId = new Map<string, Set<Listing<Finder>>>();
  readonly _listings = new WeakMap<Holder<Finder>, Listing<Finder>>();
  /** Only its lazy keeps a holder alive. A lazy may have several finders. */
  readonly _holders = new WeakMap<object, Holder<Finder>[]>();
  readonly _unlistWhenCollected = afterCollection<Listing<Finder>>((listing) => this._list(listing, new Set()));

  /** Records the rows that a lazy has now. */
  _set(lazy: Resource<unknown>, finder: Finder, ids: ReadonlySet<string>): Holder<Finder> {
    const holders = this._holders.get(lazy) ?? [];
    let holder = holders.find((known) => known._finder === finder);
    if (!holder) {
      holder = { _lazy: lazy, _finder: finder };
      const listing = { _holder: new WeakRef(holder), _ids: new Set<string>() };
      this._holders.set(lazy, [...holders, holder]);
      this._listings.set(holder, listing);
      this._unlistWhenCollected(holder, listing);
    }
    this._list(this._listings.get(holder) as Listing<Finder>, ids);
    return holder;
  }

  _list(listing: Listing<Finder>, ids: ReadonlySet<string>): void {
    for (const id of listing._ids) {
      const listings = this._byId.get(id);
      if (!ids.has(id) && listings?.delete(listing) && !listings.size) this._byId.delete(id);
    }
    for (const id of ids) if (!listing._ids.has(id)) this._byId.set(id, (this._byId.get(id) ?? new Set()).add(listing));
    listing._ids = ids;
  }

  _holdersOf(id: string): Holder<Finder>[] {
    return [...(this._byId.get(id) ?? [])].flatMap((listing) => listing._holder.deref() ?? []);
  }
}

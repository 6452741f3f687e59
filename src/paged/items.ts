import { callbackError, report } from "../errors.js";
import { untracked } from "../peer.js";
import { fingerprint } from "../structure.js";

export const NO_ITEMS: readonly unknown[] = Object.freeze([]);

/** A list's options `items` and `id`, and the flat array that they give. */
export class Items {
  _lastPages: unknown;
  _lastItems = NO_ITEMS;

  constructor(
    readonly _list: { readonly name: string },
    readonly _items: (page: unknown) => readonly unknown[] = (page) => page as unknown[],
    readonly _id?: (item: unknown) => unknown,
  ) {}

  /** A page that is no array is its own only item. */
  _ofPage(page: unknown): readonly unknown[] {
    const items = this._items(page);
    return Array.isArray(items) ? items : [items];
  }

  /** The same array for the same pages. */
  _of(pages: readonly unknown[] | undefined): readonly unknown[] {
    if (pages !== this._lastPages) {
      this._lastPages = pages;
      this._lastItems = Object.freeze(this._guard(() => this._flatten(pages ?? [])) ?? []);
    }
    return this._lastItems;
  }

  _flatten(pages: readonly unknown[]): unknown[] {
    const all: unknown[] = [];
    // A loop, since `flatMap` takes several times as long, and this runs for each new page.
    for (const page of pages) for (const item of this._ofPage(page)) all.push(item);
    if (!this._id) return all;
    const seen = new Set<unknown>();
    return all.filter((item) => {
      const id = this._keyOf(item);
      const isFirst = !seen.has(id);
      seen.add(id);
      return isFirst;
    });
  }

  _keyOf(item: unknown): unknown {
    const id = this._id?.(item);
    return typeof id === "number" ? id : fingerprint(id, this._list.name, "id");
  }

  _count(page: unknown): number {
    return this._guard(() => this._ofPage(page).length) ?? 0;
  }

  _idsOf(page: unknown): string | undefined {
    return this._id && this._guard(() => `${this._ofPage(page).map((item) => this._keyOf(item))}`);
  }

  _guard<T>(read: () => T): T | undefined {
    try {
      return untracked(read);
    } catch (error) {
      report(callbackError(this._list.name, "items or id", error));
      return undefined;
    }
  }
}

// The mutable tree behind `data`: one node for each object or array, which knows where it is.
import type { Plain } from "../../kinds.js";
import type { Observable } from "../../status/observers.js";
import { mapStructure } from "../../structure.js";
import { type Ignored, type Keys, own, pathKey, setOwn } from "../paths.js";
import { Cells } from "./cells.js";
import { CONTENT } from "./contents.js";
import type { Equal } from "./equality.js";
import { liveObservers } from "./observers.js";

/** The cell for which keys there are. */
export const KEYS = Symbol();

/** What the nodes of a record share. */
export interface RecordContext extends Observable {
  readonly name: string;
  readonly _view: ProxyHandler<Plain>;
  readonly _root: LiveNode;
  readonly _equal: Equal;
  _watchedFields: number;
  readonly _ignored: Ignored;
  /** Runs `change` as one change, unless the record may not be edited. */
  _edit<T>(path: Keys, change: () => T): T;
}

/** How a node compares with a part of the baseline. Only the keys written since the last question are checked again. */
export interface Comparison {
  readonly _base: unknown;
  readonly _ignored: Ignored;
  readonly _unchecked: Set<string>;
  readonly _differing: Set<string>;
}

export const startComparison = (base: unknown, ignored: Ignored, unchecked: Set<string>): Comparison => ({
  _base: base,
  _ignored: ignored,
  _unchecked: unchecked,
  _differing: new Set(),
});

/** By proxy, and by the object behind it. */
const nodes = new WeakMap<object, LiveNode>();
export const nodeOf = (value: unknown): LiveNode | undefined => nodes.get(value as object);

/** The node that each frozen object was taken from, so that a revert can bring that very node back. */
export const takenFrom = new WeakMap<object, LiveNode>();

export const snapshotOf = (value: unknown): unknown => nodeOf(value)?._takeSnapshot() ?? value;

/** Nodes that lost their last place. Most are only moving, so they are let go when the change ends. */
const orphans: LiveNode[] = [];

export function releaseOrphans(): void {
  for (const node of orphans) if (node._isLinked && !node._places.length) node._unlink();
  orphans.length = 0;
}

export class LiveNode extends Cells {
  declare readonly _subject: RecordContext;
  readonly _proxy: Plain;
  /** Where it is in the record: usually one place, and more if it was assigned to several. */
  _places: { readonly _parent: LiveNode; readonly _key: string }[] = [];
  /** True while it is part of the record, and undefined until it first is. Only a linked node hears of edits below. */
  _isLinked: boolean | undefined;
  /** True for a row that a save has sent, and that the server has yet to show us. Its id may be temporary. */
  _isUnconfirmed: boolean | undefined;
  _snapshot: Plain | undefined;
  _comparison: Comparison | undefined;

  /** The objects and arrays in `_raw` are proxies of other nodes. */
  constructor(
    record: RecordContext,
    readonly _raw: Plain,
  ) {
    super(record);
    this._proxy = new Proxy(_raw, record._view);
    nodes.set(_raw, this).set(this._proxy, this);
  }

  /** Depends on a key, for a read through the proxy. */
  _read(key: string | symbol): void {
    this._track(key);
    for (const observer of liveObservers) observer.read(this._proxy, key);
  }

  override _notify(key: string | symbol): void {
    super._notify(key);
    for (const observer of liveObservers) observer.changed(this._proxy, key);
  }

  override _isGone(key: string | symbol): boolean {
    return typeof key === "string" && !(key in this._raw);
  }

  _path(): (string | number)[] {
    const [place] = this._places;
    return place ? [...place._parent._path(), pathKey(place._parent._raw, place._key)] : [];
  }

  _takeSnapshot(): Plain {
    if (this._snapshot) return this._snapshot;
    const snapshot = Object.freeze(mapStructure(this._raw, snapshotOf)) as Plain;
    if (this._isLinked) {
      this._snapshot = snapshot;
      takenFrom.set(snapshot, this);
    }
    return snapshot;
  }

  _put(key: string, value: unknown): void {
    const raw = this._raw;
    const isNew = !Object.hasOwn(raw, key);
    const previous = own(raw, key);
    if (!isNew && Object.is(previous, value)) return;
    const isArray = Array.isArray(raw);
    if (isArray && key === "length") {
      for (let index = raw.length; index-- > (value as number); ) this._remove(`${index}`);
    } else if (isArray && +key >= raw.length) this._notify("length");
    setOwn(raw, key, value);
    this._replaced(key, previous, value, isNew);
  }

  _remove(key: string): void {
    const previous = own(this._raw, key);
    if (Object.hasOwn(this._raw, key) && delete this._raw[key]) this._replaced(key, previous, undefined, true);
  }

  _replaced(key: string, previous: unknown, value: unknown, haveKeysChanged: boolean): void {
    if (this._isLinked) {
      nodeOf(value)?._addPlace(this, key);
      nodeOf(previous)?._removePlace(this, key);
    }
    this._notify(key);
    if (haveKeysChanged) this._notify(KEYS);
    this._touch(key);
  }

  _touch(key: string): void {
    // The snapshot is likely the baseline, and then only this key will need checking.
    if (this._snapshot) this._comparison ??= startComparison(this._snapshot, undefined, new Set());
    const comparison = this._comparison;
    // A key that came and went is no difference, and is not worth remembering until someone asks.
    const matters =
      own(this._raw, key) !== undefined || own(comparison?._base, key) !== undefined || comparison?._differing.has(key);
    if (matters) comparison?._unchecked.add(key);
    else comparison?._unchecked.delete(key);
    this._snapshot = undefined;
    this._notify(CONTENT);
    for (const place of this._places) place._parent._touch(place._key);
  }

  _addPlace(parent: LiveNode, key: string): void {
    this._places.push({ _parent: parent, _key: key });
    if (!this._isLinked) this._link();
  }

  _removePlace(parent: LiveNode, key: string): void {
    this._places = this._places.filter((place) => place._parent !== parent || place._key !== key);
    if (!this._places.length) orphans.push(this);
  }

  _link(): void {
    this._isLinked = true;
    for (const [key, value] of Object.entries(this._raw)) nodeOf(value)?._addPlace(this, key);
  }

  _unlink(): void {
    this._isLinked = false;
    this._snapshot = this._comparison = undefined;
    for (const [key, value] of Object.entries(this._raw)) nodeOf(value)?._removePlace(this, key);
  }
}

/** The live value at a path. The running computed then depends on the way there, and unless `isWayOnly` on all below. */
export function trackField(root: LiveNode, path: Keys, isWayOnly?: boolean): unknown {
  let value: unknown = root._proxy;
  for (const key of path) {
    const node = nodeOf(value);
    node?._track(`${key}`);
    value = own(node?._raw, key);
  }
  if (!isWayOnly) nodeOf(value)?._track(CONTENT);
  return value;
}

/** The frozen value at a path. The running computed then depends on it. */
export const snapshotAt = (root: LiveNode, path: Keys): unknown => snapshotOf(trackField(root, path));

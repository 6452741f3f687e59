// The proxy handler behind `data`: reads become dependencies, and writes become changes.
import { LazyError } from "../errors.js";
import { emit, isHeard } from "../graph/index.js";
import type { Plain } from "../kinds.js";
import { CONTENT } from "./contents.js";
import { rejectData, takeIn } from "./intake.js";
import { type Home, KEYS, type LiveNode, nodeOf, snapshotOf } from "./live.js";
import { type Ignored, ignoredBelow, isIndex, type Keys, own, pathKey, showPath } from "./paths.js";

const ARRAY_MUTATORS = new Set(["push", "pop", "shift", "unshift", "splice", "sort", "reverse", "fill", "copyWithin"]);

export interface Editable extends Home {
  readonly _ignored: Ignored;
  /** Runs `change` as one change, unless the record may not be edited. */
  _edit<T>(path: Keys, change: () => T): T;
}

const nodeBehind = (raw: Plain): LiveNode => nodeOf(raw) as LiveNode;

/** Whether a value holds none of the record's live objects, so that an equal one is as good. */
function isAllNew(value: unknown): boolean {
  const node = nodeOf(value);
  return !node || (node._isLinked === undefined && Object.values(node._raw).every(isAllNew));
}

function findSetter(raw: Plain, key: string): ((value: unknown) => void) | undefined {
  // The last prototype is `Object`'s, whose `__proto__` setter must not be reached.
  for (let owner = raw; Object.getPrototypeOf(owner); owner = Object.getPrototypeOf(owner)) {
    const descriptor = Object.getOwnPropertyDescriptor(owner, key);
    if (descriptor) return descriptor.set;
  }
  return undefined;
}

export class View implements ProxyHandler<Plain> {
  /** The array whose method is running. The method's own steps are not changes. */
  _mutating: LiveNode | undefined;

  constructor(readonly _record: Editable) {}

  get(raw: Plain, key: string | symbol, receiver: unknown): unknown {
    if (typeof key === "string") {
      const node = nodeBehind(raw);
      if (Array.isArray(raw) && ARRAY_MUTATORS.has(key)) return (...args: unknown[]) => this._mutate(node, key, args);
      node._track(key);
    } else if (key === CONTENT) {
      nodeBehind(raw)._track(key);
      return true;
    }
    return key === "__proto__" ? own(raw, key) : Reflect.get(raw, key, receiver);
  }

  has(raw: Plain, key: string | symbol): boolean {
    if (typeof key === "string") nodeBehind(raw)._track(key);
    return key in raw;
  }

  ownKeys(raw: Plain): (string | symbol)[] {
    nodeBehind(raw)._track(KEYS);
    return Reflect.ownKeys(raw);
  }

  getOwnPropertyDescriptor(raw: Plain, key: string | symbol): PropertyDescriptor | undefined {
    nodeBehind(raw)._track(KEYS);
    return Reflect.getOwnPropertyDescriptor(raw, key);
  }

  set(raw: Plain, key: string | symbol, value: unknown): boolean {
    const node = nodeBehind(raw);
    const setter = !Object.hasOwn(raw, key) && findSetter(raw, key as string);
    if (setter) setter.call(node._proxy, value);
    else if (node === this._mutating) node._put(key as string, value);
    else this._assign(node, key, value);
    return true;
  }

  deleteProperty(raw: Plain, key: string | symbol): boolean {
    const node = nodeBehind(raw);
    if (node === this._mutating) node._remove(key as string);
    else this._assign(node, key, undefined, true);
    return true;
  }

  defineProperty(raw: Plain, key: string | symbol, descriptor: PropertyDescriptor): boolean {
    const { configurable = true, enumerable = true, writable = true } = descriptor;
    if (!("value" in descriptor && configurable && enumerable && writable)) this.preventExtensions(raw);
    this._assign(nodeBehind(raw), key, descriptor.value);
    return true;
  }

  preventExtensions(raw: Plain): never {
    const problem = `can only hold plain, writable fields at ${showPath(nodeBehind(raw)._path())}. Use its snapshot instead.`;
    throw new LazyError("INVALID_STATE", this._record.name, problem);
  }

  setPrototypeOf(raw: Plain): never {
    this.preventExtensions(raw);
  }

  _assign(node: LiveNode, key: string | symbol, value: unknown, isRemoval?: boolean): void {
    const record = this._record;
    const raw = node._raw;
    const isLength = Array.isArray(raw) && key === "length" && !isRemoval && isIndex(`${value}`);
    if (typeof key === "symbol" || (Array.isArray(raw) && !isLength && !isIndex(key))) {
      rejectData(record, `the key ${String(key)}`, node._path(), "Use string keys in objects, and indexes in arrays.");
    }
    if (isLength) {
      this._changeArray(node, () => node._put(key, Number(value)));
      return;
    }
    const path = [...node._path(), pathKey(raw, key)];
    record._edit(path, () => {
      const next = typeof value === "object" ? takeIn(record, value, path, node) : value;
      const from = snapshotOf(own(raw, key));
      const to = snapshotOf(next);
      const isEqual = record._equal(from, to);
      if (!isEqual) this._report(node, path, from, to);
      if (isRemoval) node._remove(key);
      else if (!isEqual || !Object.hasOwn(raw, key) || !isAllNew(next)) node._put(key, next);
    });
  }

  _mutate(node: LiveNode, method: string, args: unknown[]): unknown {
    return this._changeArray(node, (path) => {
      const items = args.map((arg) => takeIn(this._record, arg, [...path, node._raw.length as number], node));
      const outer = this._mutating;
      this._mutating = node;
      try {
        return Reflect.apply(Array.prototype[method as "push"], node._proxy, items);
      } finally {
        this._mutating = outer;
      }
    });
  }

  _changeArray<T>(node: LiveNode, change: (path: Keys) => T): T {
    const record = this._record;
    const path = node._path();
    return record._edit(path, () => {
      const from = isHeard(record) && node._takeSnapshot();
      const result = change(path);
      const to = from && node._takeSnapshot();
      if (!record._equal(from, to)) this._report(node, path, from, to);
      return result;
    });
  }

  _report(node: LiveNode, path: Keys, from: unknown, to: unknown): void {
    const record = this._record;
    if (node._isLinked && path.reduce(ignoredBelow, record._ignored) !== true)
      emit(record, "changed", { path, from, to });
  }
}

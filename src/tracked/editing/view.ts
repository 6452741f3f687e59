// The proxy handler behind `data`: reads become dependencies, and writes become changes.
import { LazyError } from "../../errors.js";
import type { Plain } from "../../kinds.js";
import { emit, hasListeners } from "../../status/observers.js";
import { ignoredBelow, isIndex, type Keys, own, pathKey, showPath } from "../paths.js";
import { CONTENT } from "./contents.js";
import { rejectData, takeIn } from "./intake.js";
import { KEYS, type LiveNode, nodeOf, snapshotOf } from "./live.js";

const ARRAY_MUTATORS = new Set<unknown>([
  "push",
  "pop",
  "shift",
  "unshift",
  "splice",
  "sort",
  "reverse",
  "fill",
  "copyWithin",
]);

const nodeBehind = nodeOf as (raw: Plain) => LiveNode;

/** Whether a value holds none of the record's live objects, so that an equal one is as good. */
function isAllNew(value: unknown): boolean {
  const node = nodeOf(value);
  return !node || (node._isLinked === undefined && Object.values(node._raw).every(isAllNew));
}

function findSetter(raw: Plain, key: PropertyKey): ((value: unknown) => void) | undefined {
  // The last prototype is `Object`'s, whose `__proto__` setter must not be reached.
  for (let owner = raw; Object.getPrototypeOf(owner); owner = Object.getPrototypeOf(owner)) {
    const descriptor = Object.getOwnPropertyDescriptor(owner, key);
    if (descriptor) return descriptor.set;
  }
  return undefined;
}

/** The array whose method is running. The method's own steps are not changes. */
let mutating: LiveNode | undefined;

function emitChanged(node: LiveNode, path: Keys, from: unknown, to: unknown): void {
  const record = node._subject;
  if (node._isLinked && path.reduce(ignoredBelow, record._ignored) !== true)
    emit(record, "changed", { path, from, to });
}

function changeArray<T>(node: LiveNode, change: (path: Keys) => T): T {
  const record = node._subject;
  const path = node._path();
  return record._edit(path, () => {
    const from = hasListeners(record) && node._takeSnapshot();
    const result = change(path);
    const to = from && node._takeSnapshot();
    if (!record._equal(from, to)) emitChanged(node, path, from, to);
    return result;
  });
}

function mutate(node: LiveNode, method: string, args: unknown[]): unknown {
  return changeArray(node, (path) => {
    const items = args.map((arg) => takeIn(node._subject, arg, [...path, node._raw.length as number], node));
    const outer = mutating;
    mutating = node;
    try {
      return Array.prototype[method as "push"].apply(node._proxy, items);
    } finally {
      mutating = outer;
    }
  });
}

export function assign(node: LiveNode, key: string | symbol, value: unknown, isRemoval?: boolean): void {
  const { _subject: record, _raw: raw } = node;
  if (Array.isArray(raw) && key === "length" && !isRemoval && isIndex(`${value}`)) {
    changeArray(node, () => node._put(key, +(value as number)));
    return;
  }
  if (typeof key === "symbol" || (Array.isArray(raw) && !isIndex(key))) {
    rejectData(record, `the key ${String(key)}`, node._path(), "Use string keys in objects, and indexes in arrays.");
  }
  const path = [...node._path(), pathKey(raw, key)];
  record._edit(path, () => {
    const next = typeof value === "object" ? takeIn(record, value, path, node) : value;
    const from = snapshotOf(own(raw, key));
    const to = snapshotOf(next);
    const isEqual = record._equal(from, to);
    if (!isEqual) emitChanged(node, path, from, to);
    if (isRemoval) node._remove(key);
    else if (!isEqual || !Object.hasOwn(raw, key) || !isAllNew(next)) node._put(key, next);
  });
}

function refuseReshaping(raw: Plain): never {
  const node = nodeBehind(raw);
  const problem = `can only hold plain, writable fields at ${showPath(node._path())}. Use its snapshot instead.`;
  throw new LazyError("INVALID_STATE", node._subject.name, problem);
}

export const view: ProxyHandler<Plain> = {
  get(raw, key, receiver) {
    const node = nodeBehind(raw);
    if (Array.isArray(raw) && ARRAY_MUTATORS.has(key)) return (...args: unknown[]) => mutate(node, key as string, args);
    if (typeof key === "string" || key === CONTENT) node._read(key);
    return key === CONTENT || (key === "__proto__" ? own(raw, key) : Reflect.get(raw, key, receiver));
  },

  has(raw, key) {
    if (typeof key === "string") nodeBehind(raw)._read(key);
    return key in raw;
  },

  ownKeys(raw) {
    nodeBehind(raw)._read(KEYS);
    return Reflect.ownKeys(raw);
  },

  getOwnPropertyDescriptor(raw, key) {
    nodeBehind(raw)._read(KEYS);
    return Object.getOwnPropertyDescriptor(raw, key);
  },

  set(raw, key, value) {
    const node = nodeBehind(raw);
    const setter = !Object.hasOwn(raw, key) && findSetter(raw, key);
    if (setter) setter.call(node._proxy, value);
    else if (node === mutating) node._put(key as string, value);
    else assign(node, key, value);
    return true;
  },

  deleteProperty(raw, key) {
    const node = nodeBehind(raw);
    if (node === mutating) node._remove(key as string);
    else assign(node, key, undefined, true);
    return true;
  },

  defineProperty(raw, key, descriptor) {
    const { configurable = true, enumerable = true, writable = true } = descriptor;
    if (!("value" in descriptor && configurable && enumerable && writable)) refuseReshaping(raw);
    assign(nodeBehind(raw), key, descriptor.value);
    return true;
  },

  preventExtensions: refuseReshaping,
  setPrototypeOf: refuseReshaping,
};

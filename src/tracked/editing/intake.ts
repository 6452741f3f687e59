// Whatever is put into a record is checked and copied first, so a bad value changes nothing and no caller's object is kept.
import { LazyError } from "../../errors.js";
import { isCollection, isContainer, type Plain } from "../../kinds.js";
import { hasStructure, mapStructure } from "../../structure.js";
import { type Keys, showPath } from "../paths.js";
import { LiveNode, nodeOf, type RecordContext } from "./live.js";

const DEEPEST = 100;
const MUTATOR = /^(set|add|delete|clear|getOrInsert)/;

export function rejectData(record: RecordContext, problem: string, path: Keys, remedy: string): never {
  throw new LazyError("INVALID_DATA", record.name, `got ${problem} at ${showPath(path)}. ${remedy}`);
}

function findPath(container: unknown, value: unknown): Keys | undefined {
  if (container === value) return [];
  for (const [key, part] of isContainer(container) ? Object.entries(container) : []) {
    const rest = findPath(part, value);
    if (rest) return [key, ...rest];
  }
  return undefined;
}

/** Own methods that throw, and not a proxy, which would break `structuredClone` and other libraries' checks. */
function lock(record: RecordContext, collection: object, firstPath: Keys): object {
  function refuse(): never {
    // Its row may have moved since.
    const path = showPath(findPath(record._root._takeSnapshot(), collection) ?? firstPath);
    throw new LazyError(
      "INVALID_STATE",
      record.name,
      `cannot track a change inside ${path}. Assign a new value instead.`,
    );
  }
  // Fake timers put a subclass in the place of `Date`.
  for (let owner = collection; owner; owner = Object.getPrototypeOf(owner)) {
    for (const method of Object.getOwnPropertyNames(owner)) {
      if (MUTATOR.test(method)) Object.defineProperty(collection, method, { value: refuse });
    }
  }
  return collection;
}

/**
 * A copy of `value` for the given path: live if it goes `into` a node, and otherwise frozen.
 * The record's own live objects are checked, and then moved as they are.
 */
export function takeIn(record: RecordContext, value: unknown, at: Keys, into?: LiveNode | true): unknown {
  const path = [...at];
  const ancestors: unknown[] = [(into as LiveNode | undefined)?._raw];

  function copy(part: unknown, isLive: boolean): unknown {
    const node = nodeOf(part);
    if (!node && !hasStructure(part)) return part;
    const source = node?._raw ?? part;
    if (ancestors.includes(source)) rejectData(record, "circular data", path, "Refer to the outer object by its id.");
    if (path.length >= DEEPEST) rejectData(record, `nesting past ${DEEPEST} levels`, path, "Flatten the data.");
    const isWhole = isCollection(source);
    ancestors.push(source);
    const result = mapStructure(source, (child, key = "*") => {
      if (typeof key === "symbol") return child;
      path.push(key);
      const copied = copy(child, isLive && !isWhole);
      path.pop();
      return copied;
    }) as Plain;
    ancestors.pop();
    if (isWhole) return lock(record, result, [...path]);
    if (!isLive) return Object.freeze(result);
    return node?._subject === record ? part : new LiveNode(record, result)._proxy;
  }

  return copy(value, !!into);
}

/** A copy of a whole record, as a plain object. */
export function takeInRoot(record: RecordContext, root: unknown, isLive?: true): Plain {
  if (typeof root !== "object" || !root || Array.isArray(root) || isCollection(root)) {
    rejectData(
      record,
      Array.isArray(root) ? "an array" : "no object",
      [],
      "Pass an object with fields, such as { items }.",
    );
  }
  return takeIn(record, isContainer(root) ? root : { ...root }, [], isLive) as Plain;
}

import { isContainer, type Plain } from "../kinds.js";

/** What becomes of each row: another object, or `null` to take it out of arrays. */
export type Replacements = Map<unknown, object | null>;

/**
 * A copy of `root` with the rows replaced. Only the objects on the way to them are copied. It calls `onStuck` for a row
 * that is not inside plain objects and arrays, or that has to go and is not in an array.
 */
export function replaceRows<T>(root: T, replacements: Replacements, onStuck: () => void): T {
  const unreached = new Set(replacements.keys());
  /** Each object that has been visited, and its copy. That ends cycles, and keeps what was shared shared. */
  const copies = new Map<unknown, unknown>();

  function visit(part: unknown): unknown {
    if (!isContainer(part)) return part;
    unreached.delete(part);
    const replacement = replacements.get(part);
    if (replacement) return replacement;
    if (replacement === null) onStuck();
    if (!copies.has(part)) {
      copies.set(part, part);
      copies.set(part, Array.isArray(part) ? visitItems(part) : visitFields(part));
    }
    return copies.get(part);
  }

  function visitItems(items: unknown[]): unknown[] {
    const next: unknown[] = [];
    for (const item of items) {
      if (replacements.get(item) === null) unreached.delete(item);
      else next.push(visit(item));
    }
    return next.length === items.length && next.every((item, index) => Object.is(item, items[index])) ? items : next;
  }

  function visitFields(fields: Plain): Plain {
    let copy = fields;
    for (const key in fields) {
      const value = fields[key];
      const next = typeof value === "object" ? visit(value) : value;
      if (!Object.is(next, value)) copy = { ...copy, [key]: next };
    }
    return copy;
  }

  const result = visit(root) as T;
  if (unreached.size) onStuck();
  return result;
}

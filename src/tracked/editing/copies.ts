// Mutable copies of frozen data, for a framework that changes an object in place and then assigns it.
import { isContainer, type Plain } from "../../kinds.js";
import { mapStructure } from "../../structure.js";
import { type LiveNode, type RecordContext, takenFrom } from "./live.js";

const nodeOfCopy = new WeakMap<object, LiveNode>();

/**
 * A mutable copy of the arrays and plain objects in `value`. If that came from a record's `field`, and the copy is
 * assigned back, each of its rows is still the same row. It is for adapters.
 *
 * @example
 * const rows = editableCopy(field.value);
 * rows[0].text = "new";
 * field.value = rows;
 */
export function editableCopy<T>(value: T): T {
  if (!isContainer(value)) return value;
  const copy = mapStructure(value, editableCopy) as Plain;
  const node = takenFrom.get(value) ?? nodeOfCopy.get(value);
  if (node) nodeOfCopy.set(copy, node);
  return copy as T;
}

/** Whether `value` is or has such a copy, near its top. */
export const hasCopies = (value: unknown): boolean =>
  isContainer(value) && [value, ...Object.values(value)].some((part) => nodeOfCopy.has(part as object));

/** Notes for each part of `frozen`, which was made from `copy`, which of the record's live objects it is. */
export function linkCopies(record: RecordContext, copy: unknown, frozen: unknown): void {
  if (!isContainer(copy) || !isContainer(frozen)) return;
  const node = nodeOfCopy.get(copy);
  if (node?._subject === record) takenFrom.set(frozen, node);
  for (const key of Object.keys(copy)) linkCopies(record, copy[key], frozen[key]);
}

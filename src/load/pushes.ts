// Pushes that an answer may lack: the lazy's own, from `update`, and those of the entities in its tags.

import { callbackError, report } from "../errors.js";
import type { LazyNode } from "../lazy/node.js";
import type { Moment } from "../moments.js";
import { untracked } from "../peer.js";
import type { Change, ChangeLog, Logged } from "./change-log.js";
import type { RowFinder } from "./resource.js";

const NO_FINDERS: readonly never[] = [];

export function rowFindersOf<T>(node: LazyNode<T>): readonly RowFinder<T>[] {
  const functions = node._policy?._tagging?._functions;
  return functions?.length
    ? (functions.filter((entry) => (entry as Partial<RowFinder<T>>)._changesSince) as unknown as RowFinder<T>[])
    : NO_FINDERS;
}

/** A change that throws is reported, and only a reload can then make the value right. */
export function applyChange<T>(subject: string, change: Change<T>, value: T, needsReload: () => void): T {
  try {
    return untracked(() => change(value, needsReload));
  } catch (error) {
    report(callbackError(subject, "the change given to update", error));
    needsReload();
    return value;
  }
}

/** The pushes after `since`, oldest first. It calls `needsReload` if some have been forgotten. */
export function pushesSince<T>(
  node: LazyNode<T>,
  own: ChangeLog<Change<T>> | undefined,
  since: Moment,
  needsReload: () => void,
): Logged<Change<T>>[] {
  const logs = rowFindersOf(node).map((finder) => finder._changesSince(since));
  if (own) logs.push(own._since(since));
  if (logs.includes(undefined)) needsReload();
  return logs.flatMap((log) => log ?? []).sort((a, b) => a._at - b._at);
}

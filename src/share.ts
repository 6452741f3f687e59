import { isContainer, type Plain } from "./kinds.js";
import { areAlike } from "./structure.js";

/** `next`, with each part that equals the same part of `old` replaced by that. So a row that is as it was is the same object. */
export function share<T>(old: unknown, next: T): T {
  /** The parts of `next` that are being compared, or were found to differ. Meeting one again ends a cycle. */
  const differing = new Map<unknown, unknown>();

  function sharePart(before: unknown, after: unknown): unknown {
    if (Object.is(before, after)) return after;
    if (!isContainer(before) || !isContainer(after) || Array.isArray(before) !== Array.isArray(after)) {
      return areAlike(before, after) ? before : after;
    }
    if (differing.has(after)) return differing.get(after);
    differing.set(after, after);
    const shared = shareFields(before, after);
    if (shared === before) differing.delete(after);
    else differing.set(after, shared);
    return shared;
  }

  function shareFields(before: Plain, after: Plain): unknown {
    const keys = Object.keys(after);
    let rowsBefore: Set<unknown> | undefined;
    const parts = keys.map((key) => {
      if (before[key] === after[key] || !isContainer(after[key])) return sharePart(before[key], after[key]);
      // A row that has only moved is no new version of the row that was in its place.
      rowsBefore ??= new Set(Array.isArray(before) ? before : []);
      return rowsBefore.has(after[key]) ? after[key] : sharePart(before[key], after[key]);
    });
    const isMadeOf = (whole: Plain): boolean =>
      keys.every((key, index) => key in whole && Object.is(whole[key], parts[index]));
    if (keys.length === Object.keys(before).length && isMadeOf(before)) return before;
    if (isMadeOf(after)) return after;
    return Array.isArray(after) ? parts : Object.fromEntries(keys.map((key, index) => [key, parts[index]]));
  }

  return sharePart(old, next) as T;
}

export const haveSameContent = (a: unknown, b: unknown): boolean => Object.is(share(a, b), a);

import { isContainer, type Plain } from "../kinds.js";
import { areAlike } from "../structure.js";

/** `next`, with each part that equals the same part of `old` replaced by that, so a row that is as it was is the same object. */
export function share<T>(old: unknown, next: T): T {
  if (Object.is(old, next)) return next;
  if (!isContainer(old) || !isContainer(next) || Array.isArray(old) !== Array.isArray(next)) {
    return areAlike(old, next) ? (old as T) : next;
  }
  // A row that has only moved is no new version of the row that was in its place.
  const moved = new Set(Array.isArray(old) ? old : []);
  const keys = Object.keys(next);
  const parts = keys.map((key) => (moved.has(next[key]) ? next[key] : share(old[key], next[key])));
  const isMadeOf = (whole: Plain): boolean =>
    keys.every((key, index) => key in whole && Object.is(whole[key], parts[index]));
  if (keys.length === Object.keys(old).length && isMadeOf(old)) return old as T;
  if (isMadeOf(next)) return next;
  return (Array.isArray(next) ? parts : Object.fromEntries(keys.map((key, index) => [key, parts[index]]))) as T;
}

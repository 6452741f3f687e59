import { isPlain } from "../../kinds.js";
import { untracked } from "../../peer.js";
import { areAlike, hasStructure } from "../../structure.js";
import { type Ignored, ignoredBelow, own } from "../paths.js";

export type Equal = (a: unknown, b: unknown, ignored?: Ignored) => boolean;

/** Whether two values can be compared key by key: two plain objects, or two arrays of one length. */
export const haveSameShape = (a: unknown, b: unknown): boolean =>
  Array.isArray(a) ? Array.isArray(b) && a.length === b.length : isPlain(a) && isPlain(b);

export const keysOfAll = (...containers: unknown[]): Set<string> =>
  new Set(containers.flatMap((container) => Object.keys(container as object)));

const isInstance = (value: unknown): boolean => Object(value) === value && !hasStructure(value);

/** Compares frozen data. A missing field equals `undefined`, `NaN` equals `NaN`, and `0` equals `-0`. */
export function createEqual(equals: ((a: unknown, b: unknown) => boolean) | undefined): Equal {
  return function equal(a, b, ignored): boolean {
    if (a === b || Object.is(a, b) || ignored === true) return true;
    if (haveSameShape(a, b)) {
      for (const key of keysOfAll(a, b)) if (!equal(own(a, key), own(b, key), ignoredBelow(ignored, key))) return false;
      return true;
    }
    return areAlike(a, b) || (!!equals && isInstance(a) && isInstance(b) && !!untracked(() => equals(a, b)));
  };
}

// The limits on a text. They keep one that is corrupt from overflowing the stack, or from taking for ever to copy.
import { isContainer, isMap, isSet } from "../../kinds.js";

/** In UTF-16 code units. It also bounds the number of values, counting one that is shared each time. */
export const LONGEST_TEXT = 50_000_000;
const DEEPEST = 200;

const tooDeep = (): RangeError => new RangeError(`it is nested past ${DEEPEST} levels`);
const tooMany = (): RangeError => new RangeError(`it has more than ${LONGEST_TEXT} values`);

/** The check of one object, for a walk that meets each only once. */
export function checkLevel(depth: number, object: object): void {
  if (depth >= DEEPEST) throw tooDeep();
  if (Array.isArray(object) && object.length > LONGEST_TEXT) throw tooMany();
}

interface Extent {
  readonly _size: number;
  readonly _depth: number;
}

const LEAF: Extent = { _size: 1, _depth: 0 };

/** Throws if `root` is too deep, or so shared within itself that copying it would take for ever. Returns whether it is a tree. */
export function checkExtent(root: unknown): boolean {
  const sizes = new Map<unknown, Extent | undefined>();
  let isTree = true;
  function measure(value: unknown, level: number): Extent {
    const hasFields = isContainer(value);
    if (!hasFields && !isSet(value) && !isMap(value)) return LEAF;
    if (sizes.has(value)) {
      isTree &&= !!sizes.get(value);
      return sizes.get(value) ?? LEAF;
    }
    sizes.set(value, undefined);
    let size = Array.isArray(value) ? value.length : 1;
    let depth = 0;
    for (const part of level > DEEPEST ? [] : hasFields ? Object.values(value) : value) {
      const { _size: partSize, _depth: partDepth } = measure(part, level + 1);
      size += partSize;
      depth = Math.max(depth, partDepth);
    }
    if (level + depth >= DEEPEST) throw tooDeep();
    if (size > LONGEST_TEXT) throw tooMany();
    const extent: Extent = { _size: size, _depth: depth + 1 };
    sizes.set(value, extent);
    return extent;
  }
  measure(root, 0);
  return isTree;
}

// The envelope of both formats. Users store these texts, so a change to what is written needs a new version.
import { LazyError } from "../../errors.js";
import { isContainer, isMap, isPlain, isSet } from "../../kinds.js";
import { stringify, unflatten } from "./devalue.vendor.js";

export type Format = "lazy-signals/store" | "lazy-signals/entry";

/** Version 2 adds fields, and opens as version 1 does. */
export type FormatVersion = 1 | 2;

/** In UTF-16 code units. It also bounds the number of values, counting one that is shared each time. */
const LONGEST_TEXT = 50_000_000;
const DEEPEST = 200;

export function refuse(subject: string, problem: string): never {
  throw new LazyError("INVALID_DATA", subject, `got text ${problem}. Pass what lazy-signals wrote, whole.`);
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
    if (level + depth >= DEEPEST) throw new RangeError(`it is nested past ${DEEPEST} levels`);
    if (size > LONGEST_TEXT) throw new RangeError(`it has more than ${LONGEST_TEXT} values`);
    const extent: Extent = { _size: size, _depth: depth + 1 };
    sizes.set(value, extent);
    return extent;
  }
  measure(root, 0);
  return isTree;
}

// devalue refuses an own `__proto__` key, which is ordinary data in a record or a server's answer.
const REDUCERS = {
  Entries: (value: unknown) => isPlain(value) && Object.hasOwn(value, "__proto__") && Object.entries(value),
};
const REVIVERS = Object.assign(Object.create(null), { Entries: Object.fromEntries });

/** JSON with no `<` and no line separator in it. It throws on what cannot be serialised, or would not open again. */
export function encode(format: Format, version: FormatVersion, data: unknown): string {
  checkExtent(data);
  const text = `{"format":"${format}","version":${version},"data":${stringify(data, REDUCERS)}}`;
  if (text.length > LONGEST_TEXT) throw new RangeError(`it takes more than ${LONGEST_TEXT} characters`);
  return text;
}

export function canEncode(value: unknown): boolean {
  try {
    return !!stringify(value, REDUCERS);
  } catch {
    return false;
  }
}

export function decode(subject: string, format: Format, text: unknown): unknown {
  if (typeof text !== "string") refuse(subject, "that is no string");
  if (text.length > LONGEST_TEXT) refuse(subject, `longer than ${LONGEST_TEXT} characters`);
  let problem = "it is of another format";
  try {
    const envelope = JSON.parse(text);
    if (envelope.format === format && (envelope.version === 1 || envelope.version === 2)) {
      const data = unflatten(envelope.data, REVIVERS);
      checkExtent(data);
      return data;
    }
    if (envelope.format === format) problem = `its version is ${JSON.stringify(envelope.version)}, and not 1 or 2`;
  } catch (error) {
    problem = (error as Error).message;
  }
  return refuse(subject, `that it cannot open: ${problem}`);
}

// Values compared by content: arrays, plain objects, dates, sets and maps. Anything else has only its identity.
import { LazyError } from "./errors.js";
import { isCollection, isContainer, isDate, isMap, isPlain, isSet, isUrl, type Plain } from "./kinds.js";

export const hasStructure = (value: unknown): boolean =>
  typeof value === "object" && (isContainer(value) || isCollection(value));

/** A copy one level deep, with `convert` applied to each part. Keys such as `__proto__` stay data. */
export function mapStructure(value: unknown, convert: (part: unknown, key?: PropertyKey) => unknown): unknown {
  if (Array.isArray(value)) return Array.from(value, convert);
  if (isDate(value)) return new Date(+value);
  if (isSet(value)) return new Set(Array.from(value, (item) => convert(item)));
  if (isMap(value)) return new Map(Array.from(value, ([key, item]) => [convert(key), convert(item)]));
  const copy = { ...(value as Plain) };
  for (const key of Reflect.ownKeys(copy)) copy[key] = convert(copy[key], key);
  return copy;
}

/** A copy of a key, which its caller may go on to change. */
export function copyKey(key: unknown): unknown {
  if (isUrl(key)) return new (key.constructor as typeof URL)(`${key}`);
  return hasStructure(key) ? mapStructure(key, copyKey) : key;
}

const objectIds = new WeakMap<object, number>();
// Not every engine can hold a symbol weakly.
const symbolIds = new Map<symbol, number>();
let lastId = 0;

function idOf(value: object | symbol): string {
  const ids = (typeof value === "symbol" ? symbolIds : objectIds) as Map<unknown, number>;
  if (!ids.has(value)) ids.set(value, ++lastId);
  return `#${ids.get(value)}`;
}

/** `onCircle` gives the text for a part that is its own ancestor. */
function printInside(value: unknown, ancestors: unknown[], onCircle: () => string): string {
  const type = typeof value;
  if (type === "string") return JSON.stringify(value);
  if (type !== "symbol" && Object(value) !== value) return type === "bigint" ? `${value}n` : `${value}`;
  if (isDate(value)) return `D${+value}`;
  if (isUrl(value)) return `${"href" in value ? "URL" : "URLSearchParams"}(${JSON.stringify(`${value}`)})`;
  if (!hasStructure(value)) return idOf(value as object);
  if (ancestors.includes(value)) return onCircle();
  const inside = [...ancestors, value];
  const printPart = (part: unknown): string => printInside(part, inside, onCircle);
  if (Array.isArray(value)) return `[${Array.from(value, printPart)}]`;
  const parts = isPlain(value)
    ? Reflect.ownKeys({ ...value }).map((key) => `${printPart(key)}:${printPart(value[key])}`)
    : Array.from(value as Set<unknown>, printPart);
  return `${isSet(value) ? "S" : isMap(value) ? "M" : ""}{${parts.sort()}}`;
}

/** Text that is the same for two values exactly when their content is. It refuses a circular one. */
export function fingerprint(value: unknown, subject: string, argument: string): string {
  return printInside(value, [], () => {
    throw new LazyError(
      "INVALID_ARGUMENT",
      subject,
      `got a circular ${argument}. Pass one that does not contain itself.`,
    );
  });
}

/** The fingerprint of data that nobody can be blamed for. A circle in it equals nothing. */
export const contentText = (value: unknown): string => printInside(value, [], () => idOf({}));

/** Whether two dates, sets or maps have the same content. */
export const areAlike = (a: unknown, b: unknown): boolean =>
  isCollection(a) && isCollection(b) && contentText(a) === contentText(b);

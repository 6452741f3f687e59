// Values compared by content: arrays, plain objects, dates, sets and maps. Anything else has only its identity.
import { LazyError } from "./errors.js";

export type Plain = Record<PropertyKey, unknown>;

export function isPlain(value: unknown): value is Plain {
  if (typeof value !== "object" || !value) return false;
  // Not compared with `Object.prototype`, because another frame has its own.
  const prototype = Object.getPrototypeOf(value);
  return !prototype || !Object.getPrototypeOf(prototype);
}

export const isContainer = (value: unknown): value is Plain => Array.isArray(value) || isPlain(value);

export const isCollection = (value: unknown): value is Date | Set<unknown> | Map<unknown, unknown> =>
  value instanceof Date || value instanceof Set || value instanceof Map;

export const hasStructure = (value: unknown): boolean =>
  typeof value === "object" && (isContainer(value) || isCollection(value));

/** A copy one level deep, with `convert` applied to each part. Keys such as `__proto__` stay data. */
export function mapStructure(value: unknown, convert: (part: unknown, key?: PropertyKey) => unknown): unknown {
  if (Array.isArray(value)) return Array.from(value, convert);
  if (value instanceof Date) return new Date(+value);
  if (value instanceof Set) return new Set(Array.from(value, (item) => convert(item)));
  if (value instanceof Map) return new Map(Array.from(value, ([key, item]) => [convert(key), convert(item)]));
  const copy = { ...(value as Plain) };
  for (const key of Reflect.ownKeys(copy)) copy[key] = convert(copy[key], key);
  return copy;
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

/** Text that is the same for two values exactly when their content is. */
export function fingerprint(value: unknown, subject: string, argument: string, ancestors: unknown[] = []): string {
  const type = typeof value;
  if (type === "string") return JSON.stringify(value);
  if (type !== "symbol" && Object(value) !== value) return type === "bigint" ? `${value}n` : `${value}`;
  if (value instanceof Date) return `D${+value}`;
  if (!hasStructure(value)) return idOf(value as object);
  if (ancestors.includes(value)) {
    throw new LazyError(
      "INVALID_ARGUMENT",
      subject,
      `got a circular ${argument}. Pass one that does not contain itself.`,
    );
  }
  const inside = [...ancestors, value];
  const print = (part: unknown): string => fingerprint(part, subject, argument, inside);
  if (Array.isArray(value)) return `[${Array.from(value, print)}]`;
  const parts = isPlain(value)
    ? Reflect.ownKeys({ ...value }).map((key) => `${print(key)}:${print(value[key])}`)
    : Array.from(value as Set<unknown>, print);
  return `${value instanceof Set ? "S" : value instanceof Map ? "M" : ""}{${parts.sort()}}`;
}

// Values and reasons as text. Nothing here may call a getter or `toJSON`, or read a signal, as `String` on one would.
import type { StaleReason } from "lazy-signals";

const LONGEST_TEXT = 2000;
const MOST_PARTS = 20;
const DEEPEST = 4;

/** A data property, own or inherited. A getter gives undefined. */
function fieldOf(object: unknown, key: string): unknown {
  for (let owner = object; Object(owner) === owner; owner = Object.getPrototypeOf(owner)) {
    const descriptor = Object.getOwnPropertyDescriptor(owner, key);
    if (descriptor) return descriptor.value;
  }
  return undefined;
}

const textOf = (object: unknown, key: string): string => {
  const field = fieldOf(object, key);
  return typeof field === "string" ? field : "";
};

function firstOf<T>(items: Iterable<T>): T[] {
  const first: T[] = [];
  for (const item of items) if (first.push(item) > MOST_PARTS) break;
  return first;
}

function print(value: unknown, indent: string | undefined, depth: number): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, LONGEST_TEXT));
  if (typeof value === "function") return `function ${textOf(value, "name")}`;
  if (typeof value !== "object" || !value) return typeof value === "bigint" ? `${value}n` : String(value);
  if (value instanceof Date)
    return Date.prototype.toJSON.call(new Date(Date.prototype.getTime.call(value))) ?? "Invalid Date";
  if (value instanceof DOMException) return `${value.name}: ${value.message}`;
  if (value instanceof Error) return `${textOf(value, "name")}: ${textOf(value, "message")}`;
  if ("peek" in value && "brand" in value) return `signal ${textOf(value, "name")}`;
  if (depth === DEEPEST) return "…";

  const inner = indent === undefined ? undefined : `${indent}  `;
  const printField = (key: string | number, partIndent?: string): string => {
    const descriptor = Object.getOwnPropertyDescriptor(value, key);
    return descriptor?.get ? "(getter)" : print(descriptor?.value, partIndent, depth + 1);
  };
  const cut = (parts: string[]): string[] => (parts.length > MOST_PARTS ? [...parts.slice(0, -1), "…"] : parts);
  if (Array.isArray(value)) {
    const items = cut(firstOf(Array.prototype.keys.call(value)).map((index) => printField(index)));
    const text = items.join(", ");
    return inner && text.length > 60 ? `[\n${inner}${items.join(`,\n${inner}`)}\n${indent}]` : `[${text}]`;
  }
  if (value instanceof Set || value instanceof Map) {
    const items = value instanceof Set ? Set.prototype.values.call(value) : Map.prototype.entries.call(value);
    return `[${cut(firstOf(items).map((item) => print(item, undefined, depth + 1))).join(", ")}]`;
  }
  const className = textOf(fieldOf(value, "constructor"), "name");
  const kind = className && className !== "Object" ? `${className} ` : "";
  const fields = cut(firstOf(Object.keys(value)).map((key) => `${key}: ${printField(key, inner)}`));
  if (!fields.length) return `${kind}{}`;
  return inner ? `${kind}{\n${inner}${fields.join(`,\n${inner}`)}\n${indent}}` : `${kind}{ ${fields.join(", ")} }`;
}

/**
 * A value as short text. It calls no getter and no `toJSON`, and reads no signal.
 *
 * @example
 * describeValue({ id: 7, tags: new Set(["a"]) }); // '{ id: 7, tags: ["a"] }'
 */
export const describeValue = (value: unknown, isMultiline = false): string =>
  print(value, isMultiline ? "" : undefined, 0).slice(0, LONGEST_TEXT);

/**
 * A stale reason in a few words.
 *
 * @example
 * describeReason({ kind: "tag", tag: "orders" }); // "tag orders"
 */
export function describeReason(reason: StaleReason, nameOf = (source: { name?: string }) => source.name): string {
  if (reason.kind === "dependency") return `${nameOf(reason.source) ?? "a signal"} changed`;
  if (reason.kind === "tag") return `tag ${reason.tag}`;
  if (reason.kind === "expired") return "expired";
  const { detail } = reason;
  return detail === undefined ? "by hand" : `by hand: ${typeof detail === "string" ? detail : describeValue(detail)}`;
}

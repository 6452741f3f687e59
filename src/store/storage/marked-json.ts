// Plain JSON, in which what JSON cannot say is a text that begins with "$". Most data need no marks, so writing and
// reading them is little more than `JSON.stringify` and `JSON.parse`.
//
//   "$$…"  a text that begins with "$"      "$R3"  the same object as the fourth that was met, depth first
//   "$U"   undefined                        "$D0"  a Date, by its milliseconds
//   "$H"   a hole in an array               "$V…"  any other value, as devalue writes it
//   ["$Set", …items]    ["$Map", key, value, …]    ["$Bare", key, value, …] for an object with no prototype
import { isContainer, isDate, isMap, isSet, type Plain } from "../../kinds.js";
import { stringify, unflatten } from "./devalue.vendor.js";
import { checkExtent, checkLevel } from "./extent.js";

const TAGS = ["$Set", "$Map", "$Bare"];

/** The format's own lists. Nothing else refers to them or their items, so those need not be remembered. */
const OWN_LISTS = ["entries", "empty", "loads", "dependencies"];

class Marker {
  readonly _indexes = new Map<object, number>();
  _count = 0;
  _hasShared = false;

  /** Copies only what has a mark somewhere inside. */
  _mark(value: unknown, depth: number, isOwn: boolean): unknown {
    if (typeof value === "string") return value[0] === "$" ? `$${value}` : value;
    if (typeof value === "boolean" || value === null) return value;
    if (typeof value === "number" && Number.isFinite(value) && !Object.is(value, -0)) return value;
    if (value === undefined) return "$U";
    const isOrdinary = isContainer(value);
    if (!isOrdinary && isDate(value)) return `$D${+value}`;
    if (!isOrdinary && !isSet(value) && !isMap(value)) return `$V${stringify(value)}`;

    const index = isOwn ? undefined : this._indexes.get(value);
    if (index !== undefined) {
      this._hasShared = true;
      return `$R${index}`;
    }
    checkLevel(depth, value);
    if (!isOwn) this._indexes.set(value, this._count);
    this._count++;
    if (Array.isArray(value)) return this._markItems(value, depth + 1, isOwn);
    if (isOrdinary && Object.getPrototypeOf(value)) return this._markFields(value, depth + 1, isOwn);
    const [tag, parts] = isOrdinary
      ? ["$Bare", Object.entries(value).flat()]
      : isSet(value)
        ? ["$Set", [...value]]
        : ["$Map", [...value].flat()];
    return [tag, ...this._markItems(parts, depth + 1, false)];
  }

  _markItems(items: unknown[], depth: number, isOwn: boolean): unknown[] {
    let marked = items;
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      const next = item === undefined && !(index in items) ? "$H" : this._mark(item, depth, isOwn);
      if (next === item) continue;
      if (marked === items) marked = [...items];
      marked[index] = next;
    }
    return marked;
  }

  _markFields(fields: Plain, depth: number, isOwn: boolean): Plain {
    let marked = fields;
    for (const key of Object.keys(fields)) {
      const field = fields[key];
      const next = this._mark(field, depth, isOwn && typeof field === "object" && OWN_LISTS.includes(key));
      if (next === field) continue;
      if (marked === fields) marked = { ...fields };
      marked[key] = next;
    }
    return marked;
  }
}

/** JSON with no `<` and no line separator in it. It throws on what cannot be serialised, or would not open again. */
export function toMarkedJson(data: unknown): string {
  const marker = new Marker();
  const marked = marker._mark(data, 0, true);
  if (marker._hasShared) checkExtent(data);
  return JSON.stringify(marked).replace(/[<\u2028\u2029]/g, (unsafe) => {
    return `\\u${unsafe.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

const mayHaveMark = (value: unknown): boolean =>
  typeof value === "object" || (typeof value === "string" && value[0] === "$");

/** Takes the marks out of what `JSON.parse` gave, in place. */
export function fromMarkedJson(parsed: unknown): unknown {
  const objects: object[] = [];
  let hasShared = false;

  function readMark(mark: string): unknown {
    const rest = mark.slice(2);
    if (mark[1] === "$") return mark.slice(1);
    if (mark === "$U") return undefined;
    if (mark[1] === "D") return new Date(+rest);
    if (mark[1] === "V") return unflatten(JSON.parse(rest));
    hasShared = true;
    if (mark[1] === "R" && objects[+rest]) return objects[+rest];
    throw new SyntaxError(`it has the unknown mark ${JSON.stringify(mark.slice(0, 20))}`);
  }

  function readTagged([tag, ...parts]: unknown[], depth: number): object {
    const whole = tag === "$Set" ? new Set() : tag === "$Map" ? new Map() : Object.create(null);
    objects.push(whole);
    for (let index = 0; index < parts.length; ) {
      const first = read(parts[index++], depth);
      if (tag === "$Set") whole.add(first);
      else if (tag === "$Map") whole.set(first, read(parts[index++], depth));
      else whole[`${first}`] = read(parts[index++], depth);
    }
    return whole;
  }

  function read(value: unknown, depth: number): unknown {
    if (typeof value === "string") return value[0] === "$" ? readMark(value) : value;
    if (typeof value !== "object" || !value) return value;
    checkLevel(depth, value);
    if (Array.isArray(value) && TAGS.includes(value[0])) return readTagged(value, depth + 1);
    objects.push(value);
    if (Array.isArray(value)) {
      for (let index = 0; index < value.length; index++) {
        if (value[index] === "$H") delete value[index];
        else if (mayHaveMark(value[index])) value[index] = read(value[index], depth + 1);
      }
    } else {
      const fields = value as Plain;
      for (const key of Object.keys(fields)) if (mayHaveMark(fields[key])) fields[key] = read(fields[key], depth + 1);
    }
    return value;
  }

  const data = read(parsed, 0);
  if (hasShared) checkExtent(data);
  return data;
}

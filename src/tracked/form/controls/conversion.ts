// Between what a control holds, which is mostly text, and what its field holds.
import { isDate } from "../../../kinds.js";
import type { Equal } from "../../editing/equality.js";
import { NOT_A_NUMBER, type Reading, readNumber } from "./numbers.js";

/** What a binding needs of an `<input>`, a `<textarea>` or a `<select>`. */
export interface Control {
  readonly type: string;
  readonly value: string;
  readonly checked?: boolean;
  readonly multiple?: boolean;
  readonly files?: ArrayLike<unknown> | null;
  readonly selectedOptions?: ArrayLike<{ readonly value: string }>;
  readonly validity?: { readonly badInput: boolean };
  readonly isConnected?: boolean;
}

/** The type of a field's value, or of its items. */
export type ValueKind = "text" | "number" | "boolean" | "date" | "other";

/** Undefined for nothing, which has no type. */
export function valueKindOf(value: unknown): ValueKind | undefined {
  if (Array.isArray(value)) return valueKindOf(value[0]);
  if (value == null || value === "") return undefined;
  if (isDate(value)) return "date";
  const type = typeof value;
  return type === "string" ? "text" : type === "number" || type === "boolean" ? type : "other";
}

function dateToText(date: Date, controlType: string | undefined): string {
  if (Number.isNaN(+date)) return "";
  if (controlType !== "datetime-local") return date.toISOString().slice(0, controlType === "month" ? 7 : 10);
  const local = new Date(+date - date.getTimezoneOffset() * 60_000).toISOString();
  // Seconds would make the control show a field for them, and fail its default `step`.
  return local.slice(0, 16);
}

export function toText(value: unknown, controlType?: string): string {
  if (isDate(value)) return dateToText(value, controlType);
  return value == null || typeof value === "object" ? "" : `${value}`;
}

function readDate(text: string, controlType: string, original: unknown): Reading {
  // A day has no time of day, and choosing the original one again must leave the field clean.
  if (isDate(original) && dateToText(original, controlType) === text) return { _value: original };
  // JavaScript reads a day as UTC, and a day with a time as local.
  const date = new Date(/^\d{4}-\d\d(-\d\d(T.+)?)?$/.test(text.trim()) ? text.trim() : NaN);
  return Number.isNaN(+date)
    ? { _problem: "Write a date, such as 2030-12-31.", _isUnfinished: true }
    : { _value: date };
}

/** What a field has once it is emptied. One that had nothing gets that back, so that it is clean again. */
export const emptyFor = (original: unknown, empty: unknown): unknown =>
  (original ?? null) === null ? original : empty;

function readText(text: string, kind: ValueKind, controlType: string, original: unknown): Reading {
  if (kind === "text" || kind === "other") return { _value: text || emptyFor(original, "") };
  if (!text.trim()) return { _value: emptyFor(original, original === "" ? "" : null) };
  if (kind === "boolean") return { _value: text === "true" };
  return kind === "date" ? readDate(text, controlType, original) : readNumber(text);
}

/** The items, or the original list if that has the same ones. Undoing a choice then leaves the field clean. */
export function asOriginally(items: unknown[], original: unknown, equal: Equal): unknown {
  if (!items.length) return emptyFor(original, items);
  const isSame =
    Array.isArray(original) &&
    original.length === items.length &&
    items.every((item) => original.some((other) => equal(item, other)));
  return isSame ? original : items;
}

/** `heldKind` is the last type that the field held, if it ever held a value. */
export function readControl(
  control: Control,
  heldKind: ValueKind | undefined,
  original: unknown,
  equal: Equal,
): Reading {
  const { type } = control;
  const kind = heldKind ?? (type === "number" || type === "range" ? "number" : "text");
  if (type === "checkbox") return { _value: control.checked || emptyFor(original, false) };
  if (type === "file") {
    const files = Array.from(control.files ?? []);
    return { _value: control.multiple ? asOriginally(files, original, equal) : (files[0] ?? emptyFor(original, null)) };
  }
  if (type === "select-multiple") {
    const items = Array.from(
      control.selectedOptions ?? [],
      ({ value }) => readText(value, kind, type, "")._value ?? value,
    );
    return { _value: asOriginally(items, original, equal) };
  }
  // The browser gives no text at all for what it cannot read.
  if (control.validity?.badInput)
    return { _problem: type === "number" ? NOT_A_NUMBER : "Complete the date.", _isUnfinished: true };
  // The browser has read a number input's text already, in the user's own language.
  return type === "number" && kind === "number" && control.value
    ? { _value: +control.value }
    : readText(control.value, kind, type, original);
}

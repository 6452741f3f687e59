// What kind of object a value is. None of this uses `instanceof`, since an iframe or Jest's sandbox has its own classes.

export type Plain = Record<PropertyKey, unknown>;

export function isPlain(value: unknown): value is Plain {
  if (typeof value !== "object" || !value) return false;
  const prototype = Object.getPrototypeOf(value);
  return !prototype || !Object.getPrototypeOf(prototype);
}

export const isContainer = (value: unknown): value is Plain => Array.isArray(value) || isPlain(value);

const isBuiltIn = (value: unknown, kind: string): boolean =>
  typeof value === "object" && Object.prototype.toString.call(value) === kind;

export const isDate = (value: unknown): value is Date => isBuiltIn(value, "[object Date]");
export const isSet = (value: unknown): value is Set<unknown> => isBuiltIn(value, "[object Set]");
export const isMap = (value: unknown): value is Map<unknown, unknown> => isBuiltIn(value, "[object Map]");

export const isUrl = (value: unknown): value is URL | URLSearchParams =>
  isBuiltIn(value, "[object URL]") || isBuiltIn(value, "[object URLSearchParams]");

export const isCollection = (value: unknown): value is Date | Set<unknown> | Map<unknown, unknown> =>
  !isContainer(value) && (isDate(value) || isSet(value) || isMap(value));

/** Marks a family, a mutation and a record, so that a walk through the user's objects need read no property. */
export const OURS = Symbol.for("lazy-signals.ours");
export const FORM = Symbol.for("lazy-signals.form");

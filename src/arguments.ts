import { LazyError } from "./errors.js";
import { Signal } from "./peer.js";

/** The `typeof` that each option must have. An empty string leaves the check to the option's reader. */
export type OptionTypes = Readonly<Record<string, string>>;

// Objects are never converted to text: converting a signal would run it.
function describe(value: unknown): string {
  if (typeof value === "string") return `"${value}"`;
  return Object(value) === value ? `{ ${Object.keys(value as object).join(", ")} }` : String(value);
}

export function rejectArgument(subject: string, argument: string, value: unknown, expected: string): never {
  throw new LazyError("INVALID_ARGUMENT", subject, `got an invalid ${argument}: ${describe(value)}. Pass ${expected}.`);
}

export function checkType(subject: string, argument: string, value: unknown, type: string): void {
  if (typeof value !== type || value === null) rejectArgument(subject, argument, value, `a value of type ${type}`);
}

/** A signal from a second copy of signals-core is on another graph, so nothing here would hear of its changes. */
export function refuseForeignSignal(subject: string, argument: string, value: unknown): void {
  if (
    Object(value) !== value ||
    value instanceof Signal ||
    !("peek" in (value as object) && "brand" in (value as object))
  )
    return;
  const remedy = "Install only one copy of it, and load it and lazy-signals both by import or both by require.";
  throw new LazyError("INCOMPATIBLE_SIGNALS", subject, `got ${argument} from another copy of signals-core. ${remedy}`);
}

export function checkSignal(subject: string, argument: string, value: unknown, expected: string): void {
  if (value instanceof Signal) return;
  refuseForeignSignal(subject, `a ${argument}`, value);
  rejectArgument(subject, argument, value, expected);
}

export function checkCount(subject: string, argument: string, value: number): void {
  const isWhole = Number.isInteger(value) || value === Infinity;
  if (!isWhole || value < 0) rejectArgument(subject, argument, value, "a whole number of zero or more");
}

/** Checks the options of an object, and returns its name. */
export function checkOptions(kind: string, options: object | undefined, types: OptionTypes, noun = "option"): string {
  if (options === undefined) return kind;
  checkType(kind, "options", options, "object");
  const { name } = options as { name?: unknown };
  const subject = typeof name === "string" ? name : kind;
  for (const option in options) {
    const type = types[option];
    const value = (options as Record<string, unknown>)[option];
    if (type === undefined) rejectArgument(subject, noun, option, `one of ${Object.keys(types).join(", ")}`);
    if (type && value !== undefined) checkType(subject, `${noun} ${option}`, value, type);
  }
  return subject;
}

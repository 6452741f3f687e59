import { LazyError } from "./errors.js";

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

/** Checks the options of an object, and returns its name. */
export function checkOptions(kind: string, options: { name?: string } | undefined, types: OptionTypes): string {
  if (options === undefined) return kind;
  checkType(kind, "options", options, "object");
  const subject = typeof options.name === "string" ? options.name : kind;
  for (const [option, value] of Object.entries(options)) {
    const type = types[option];
    if (type === undefined) rejectArgument(subject, "option", option, `one of ${Object.keys(types).join(", ")}`);
    if (type && value !== undefined) checkType(subject, option, value, type);
  }
  return subject;
}

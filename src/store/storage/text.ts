// The envelope of both formats. Users store these texts, so a change to what is written needs a new version.
import { LazyError } from "../../errors.js";
import { isPlain } from "../../kinds.js";
import { stringify, unflatten } from "./devalue.vendor.js";
import { checkExtent, LONGEST_TEXT } from "./extent.js";
import { fromMarkedJson, toMarkedJson } from "./marked-json.js";

export type Format = "lazy-signals/store" | "lazy-signals/entry";

/** Version 2 adds fields. A store's data are then marked JSON, and all other data are as devalue writes them. */
export type FormatVersion = 1 | 2;

const isMarkedJson = (format: Format, version: FormatVersion): boolean =>
  format === "lazy-signals/store" && version === 2;

export function refuse(subject: string, problem: string): never {
  throw new LazyError("INVALID_DATA", subject, `got text ${problem}. Pass what lazy-signals wrote, whole.`);
}

// devalue refuses an own `__proto__` key, which is ordinary data in a record or a server's answer.
const REDUCERS = {
  Entries: (value: unknown) => isPlain(value) && Object.hasOwn(value, "__proto__") && Object.entries(value),
};
const REVIVERS = Object.assign(Object.create(null), { Entries: Object.fromEntries });

/** JSON with no `<` and no line separator in it. It throws on what cannot be serialised, or would not open again. */
export function encode(format: Format, version: FormatVersion, data: unknown): string {
  if (!isMarkedJson(format, version)) checkExtent(data);
  const json = isMarkedJson(format, version) ? toMarkedJson(data) : stringify(data, REDUCERS);
  const text = `{"format":"${format}","version":${version},"data":${json}}`;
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
      if (isMarkedJson(format, envelope.version)) return fromMarkedJson(envelope.data);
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

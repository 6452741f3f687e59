import { rejectArgument } from "../arguments.js";
import { isDate, isPlain } from "../kinds.js";

/** Milliseconds, or units such as `{ minutes: 1, seconds: 30 }`. `Infinity` means never. */
export type Duration =
  | number
  | {
      readonly weeks?: number;
      readonly days?: number;
      readonly hours?: number;
      readonly minutes?: number;
      readonly seconds?: number;
      readonly milliseconds?: number;
    };

/** Epoch milliseconds, a `Date` or a `Temporal.Instant`. `Infinity` means never. */
export type Instant = number | Date | { readonly epochMilliseconds: number };

// Months and years have no fixed length. A `Temporal.Duration` has them as zeros, which is fine.
const MILLISECONDS_IN: Readonly<Record<string, number>> = {
  years: NaN,
  months: NaN,
  weeks: 6048e5,
  days: 864e5,
  hours: 36e5,
  minutes: 6e4,
  seconds: 1e3,
  milliseconds: 1,
};

const isNumber = (value: unknown): value is number => typeof value === "number" && !Number.isNaN(value);

function sumUnits(units: Readonly<Record<string, unknown>>): number {
  // A class instance may keep its units in getters, and other fields of its own.
  const hasOwnUnits = isPlain(units);
  let total = hasOwnUnits || "seconds" in units ? 0 : NaN;
  for (const unit of Object.keys(hasOwnUnits ? units : MILLISECONDS_IN)) {
    const count = units[unit];
    if (!(unit in MILLISECONDS_IN)) return NaN;
    if (count !== undefined && count !== 0) total += isNumber(count) ? count * (MILLISECONDS_IN[unit] as number) : NaN;
  }
  return total;
}

export function toMilliseconds(duration: Duration, subject: string, argument = "duration"): number {
  const total = duration && typeof duration === "object" ? sumUnits(duration) : duration;
  return isNumber(total)
    ? total
    : rejectArgument(
        subject,
        argument,
        duration,
        "milliseconds or { weeks, days, hours, minutes, seconds, milliseconds }",
      );
}

export function toEpoch(instant: Instant, subject: string, argument = "instant"): number {
  const epoch = isDate(instant)
    ? +instant
    : ((instant as { epochMilliseconds?: number })?.epochMilliseconds ?? instant);
  return isNumber(epoch) ? epoch : rejectArgument(subject, argument, instant, "epoch milliseconds or a valid Date");
}

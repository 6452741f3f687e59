import type { ReadonlySignal } from "lazy-signals";
import { checkReadable } from "../common/readable.js";
import { useFollowed } from "./use-followed.js";

/**
 * The value of a signal, or of a function that reads signals, which may be inline. The component renders again when
 * that changes.
 *
 * @example
 * const total = useValue(cartTotal);
 * const isStale = useValue(() => report.state === "stale");
 */
export function useValue<T>(read: () => T): T;
export function useValue<T>(source: ReadonlySignal<T>): T;
export function useValue<T>(source: ReadonlySignal<T> | (() => T)): T {
  checkReadable("useValue", source);
  return useFollowed(source, source, ({ value }) => ({ value: value as T }));
}

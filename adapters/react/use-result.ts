import { useCallback, useEffect, useMemo, useRef } from "react";
import {
  type AnyResult,
  checkAsync,
  type HasResult,
  NO_SOURCE,
  type Previous,
  type ResultOptions,
  remember,
  type ShownResult,
  withPrevious,
} from "../common/result.js";
import { useFollowed } from "./use-followed.js";

/**
 * The `result` of an async lazy or a paged list. It never suspends and never throws the load's error. For `null` it is
 * pending, and not loading.
 *
 * @example
 * const { status, value, error } = useResult(search(text), { keepPrevious: true });
 */
export function useResult<Result extends AnyResult>(
  given: HasResult<Result> | null,
  options?: ResultOptions,
): ShownResult<Result> {
  if (given !== null) checkAsync("useResult", given);
  const source = given ?? (NO_SOURCE as HasResult<Result>);
  const read = useCallback(() => source.result, [source]);
  const result = useFollowed<Result>(read, source, (sent) => ({ value: sent as Result }));
  const previous = useRef<Previous>(undefined);
  const keeps = options?.keepPrevious;
  useEffect(() => {
    previous.current = keeps ? remember(previous.current, source, result) : undefined;
  }, [keeps, source, result]);
  return useMemo(() => (keeps ? withPrevious(previous.current, source, result) : result), [keeps, source, result]);
}

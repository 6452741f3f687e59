import { type ComputedRef, type MaybeRefOrGetter, toValue } from "vue";
import {
  type AnyResult,
  checkAsync,
  type HasResult,
  type Previous,
  type ResultOptions,
  remember,
  type ShownResult,
  withPrevious,
} from "../common/result.js";
import { useValue } from "./use-value.js";

/**
 * A ref to the `result` of an async lazy or a paged list. For a source that changes, pass a getter or a ref.
 *
 * @example
 * const found = useResult(() => search(props.text), { keepPrevious: true });
 */
export function useResult<Result extends AnyResult>(
  source: MaybeRefOrGetter<HasResult<Result>>,
  options?: ResultOptions,
): ComputedRef<ShownResult<Result>> {
  if (typeof source !== "function") checkAsync("useResult", toValue(source));
  let previous: Previous;
  let last: { own: Result; shown: ShownResult<Result> } | undefined;
  return useValue(() => {
    const current = toValue(source);
    checkAsync("useResult", current);
    const { result } = current;
    if (!options?.keepPrevious) return result;
    if (last?.own !== result) last = { own: result, shown: withPrevious(previous, current, result) };
    previous = remember(previous, current, result);
    return last.shown;
  });
}

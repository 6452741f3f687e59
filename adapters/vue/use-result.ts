import { type AsyncLazy, hydratedResult, serverResult } from "lazy-signals";
import { type ComputedRef, type MaybeRefOrGetter, onMounted, shallowRef, toValue } from "vue";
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
import { loadBeforeRender } from "./server-prefetch.js";
import { isHydratingRender, isServerRender, useValue } from "./use-value.js";

/**
 * A ref to the `result` of an async lazy or a paged list. For a source that changes, pass a getter or a ref. For `null`
 * it is pending, and not loading. A server's render waits for the load.
 *
 * @example
 * const found = useResult(() => search(props.text), { keepPrevious: true });
 */
export function useResult<Result extends AnyResult>(
  source: MaybeRefOrGetter<HasResult<Result> | null>,
  options?: ResultOptions,
): ComputedRef<ShownResult<Result>> {
  function findSource(): HasResult<Result> | undefined {
    const given = toValue(source);
    if (given !== null) checkAsync("useResult", given);
    return given ?? undefined;
  }
  if (typeof source !== "function") findSource();
  const isServer = isServerRender();
  if (isServer) loadBeforeRender(findSource as () => AsyncLazy<unknown> | undefined);
  const isHydrating = shallowRef(isHydratingRender());
  if (isHydrating.value) {
    onMounted(() => {
      isHydrating.value = false;
    });
  }

  let previous: Previous;
  let last: { own: Result; shown: ShownResult<Result> } | undefined;
  return useValue(() => {
    const found = findSource();
    const current = found ?? (NO_SOURCE as HasResult<Result>);
    const inHtml = found && (isServer ? serverResult(found) : isHydrating.value ? hydratedResult(found) : undefined);
    const result = inHtml ?? current.result;
    if (!options?.keepPrevious) return result;
    if (last?.own !== result) last = { own: result, shown: withPrevious(previous, current, result) };
    previous = remember(previous, current, result);
    return last.shown;
  });
}

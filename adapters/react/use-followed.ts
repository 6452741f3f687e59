import { computed, effect, hydratedResult, LazyError, type ReadonlySignal, signal, untracked } from "lazy-signals";
import * as React from "react";
import { type Box, boxedReader, type Readable } from "../common/readable.js";
import type { AnyResult, HasResult } from "../common/result.js";

/**
 * One subscription for the life of a component. An inline function is new at each render, and moving the subscription
 * to it must never leave a source unwatched in between: that would abort its load, or restart its observable.
 */
function createFollower(first: ReadonlySignal<unknown>) {
  const followed = signal(first);
  const subscribe = (onChange: () => void): (() => void) =>
    effect(() => {
      try {
        followed.value.value;
      } catch {
        // The render reads it again, and throws where an error boundary can catch it.
      }
      untracked(onChange);
    });
  return { followed, subscribe };
}

/** Follows `source`. While React hydrates, and if `origin` was hydrated, it gives `asOnServer` of the server's result. */
export function useFollowed<T>(source: Readable<T>, origin: object, asOnServer: (result: AnyResult) => NoInfer<T>): T {
  if (!React.useSyncExternalStore) {
    throw new LazyError(
      "INVALID_STATE",
      "lazy-signals/react",
      `cannot use React ${React.version}. Install 18 or later.`,
    );
  }
  // The computed gives React the stable snapshot that it needs, even of a function that returns new objects.
  // biome-ignore lint/correctness/useExhaustiveDependencies: the other two change only with the source
  const [view, getSnapshot, getServerSnapshot] = React.useMemo(() => {
    const derived = computed(boxedReader(source));
    const peek = (): Box<T> => {
      // `user.isLoading ? spinner : user.value` starts a load, and so has another answer at once. React wants it stable.
      derived.peek();
      return derived.peek();
    };
    const sent = globalThis.document && hydratedResult(origin as HasResult<AnyResult>);
    const box: Box<T> | undefined = sent && { value: asOnServer(sent) };
    return [derived, peek, box ? () => box : peek] as const;
  }, [source]);
  const [{ followed, subscribe }] = React.useState(() => createFollower(view));
  // Not during the render, which React may discard.
  React.useEffect(() => {
    followed.value = view;
  }, [followed, view]);
  return React.useSyncExternalStore(subscribe, getSnapshot, getServerSnapshot).value;
}

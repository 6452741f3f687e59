import { computed, effect, LazyError, type ReadonlySignal, signal, untracked, withoutLoading } from "lazy-signals";
import * as React from "react";
import { type Box, boxedReader, type Readable } from "../common/readable.js";
import type { AnyResult } from "../common/result.js";
import { BoundariesContext, resultInHtml, resultOnCommit, tellReact } from "./boundaries.js";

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
      untracked(() => tellReact(onChange));
    });
  return { followed, subscribe };
}

/**
 * Follows `source`, which reads `origin`. Where a render has to show what a server said of `origin`, it gives
 * `fromResult` of that. If that gives no box, it reads the source as usual.
 */
export function useFollowed<T>(
  source: Readable<T>,
  origin: object,
  fromResult: (result: AnyResult) => Box<NoInfer<T>> | undefined,
): T {
  if (!React.useSyncExternalStore) {
    throw new LazyError(
      "INVALID_STATE",
      "lazy-signals/react",
      `cannot use React ${React.version}. Install 18 or later.`,
    );
  }
  const boundaries = React.useContext(BoundariesContext);
  // The computed gives React the stable snapshot that it needs, even of a function that returns new objects.
  const [view, read] = React.useMemo(() => {
    const readBox = boxedReader(source);
    return [computed(readBox), readBox] as const;
  }, [source]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: the others change only with the view
  const [getSnapshot, getServerSnapshot] = React.useMemo(() => {
    let onCommit: Box<T> | undefined;
    let inHtml: Box<T> | undefined;
    function peek(): Box<T> {
      // `user.isLoading ? spinner : user.value` starts a load, and so has another answer at once. React wants it stable.
      view.peek();
      return view.peek();
    }
    function present(): Box<T> {
      const coming = resultOnCommit(origin, boundaries);
      onCommit = coming && (onCommit ?? fromResult(coming));
      return onCommit ?? peek();
    }
    function asInHtml(): Box<T> {
      const result = inHtml ? undefined : resultInHtml(origin, boundaries);
      inHtml ??= result ? fromResult(result) : withoutLoading(read);
      return inHtml ?? peek();
    }
    return [present, asInHtml];
  }, [view, boundaries]);

  const [{ followed, subscribe }] = React.useState(() => createFollower(view));
  // Not during the render, which React may discard.
  React.useEffect(() => {
    followed.value = view;
  }, [followed, view]);
  return React.useSyncExternalStore(subscribe, getSnapshot, getServerSnapshot).value;
}

import * as React from "react";

const subscribeToNothing = () => (): void => {};

/** Whether this render is the server's, or the one that hydrates its HTML. After hydrating, React renders again. */
export const useIsServerHtml = (): boolean =>
  React.useSyncExternalStore(
    subscribeToNothing,
    () => false,
    () => true,
  );

/**
 * Whether this is a server's render. A server may have been given a `document`, so this asks React: there every
 * `useTransition` gives the same function, which throws.
 */
export function useIsServer(): boolean {
  const [[, one], [, other]] = [React.useTransition(), React.useTransition()];
  return one === other;
}

/** Returns a function that makes the component render again. */
export const useRenderAgain = (): (() => void) => React.useReducer((renders: number) => renders + 1, 0)[1];

/** React 18 warns of a layout effect on the server, where no effect runs anyway. */
export const useBeforePaint: typeof React.useEffect = (effect, dependencies) =>
  (useIsServer() ? React.useEffect : React.useLayoutEffect)(effect, dependencies);

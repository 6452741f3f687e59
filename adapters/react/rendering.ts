import * as React from "react";

const subscribeToNothing = () => (): void => {};

/** Whether this render is the server's, or the one that hydrates its HTML. After hydrating, React renders again. */
export const useIsServerHtml = (): boolean =>
  React.useSyncExternalStore(
    subscribeToNothing,
    () => false,
    () => true,
  );

/** React 18 warns of a layout effect on the server, where no effect runs anyway. */
export const useBeforePaint: typeof React.useEffect = (effect, dependencies) =>
  (globalThis.window ? React.useLayoutEffect : React.useEffect)(effect, dependencies);

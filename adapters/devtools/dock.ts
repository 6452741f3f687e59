// Makes room for the panel below the page. The root element shrinks, and the body scrolls inside it.
import { addStyles } from "./dom.js";

export const PANEL_HEIGHT = "min(420px, 50dvh)";

/** Returns a function that gives the page its whole window again. */
export function makeRoom(): () => void {
  const { body, documentElement: root } = document;
  if (!body) return () => {};
  const { marginTop, marginBottom } = getComputedStyle(body);
  const { scrollLeft, scrollTop } = root;
  // The transform makes the page's fixed elements, such as its toasts, keep to the root element too.
  const removeStyles = addStyles(
    document,
    `html {
      height: calc(100dvh - ${PANEL_HEIGHT}) !important; min-height: 0 !important;
      overflow: hidden !important; transform: translate(0) !important
    }
    body {
      box-sizing: border-box !important; overflow: auto !important; min-height: 0 !important;
      height: calc(100% - ${marginTop} - ${marginBottom}) !important
    }`,
  );
  Object.assign(body, { scrollLeft, scrollTop });
  return () => {
    const position = { scrollLeft: body.scrollLeft, scrollTop: body.scrollTop };
    removeStyles();
    Object.assign(root, position);
  };
}

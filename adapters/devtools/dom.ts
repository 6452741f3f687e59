// Just enough of a view library for the panel, which has to work in any page with nothing else installed.

export type Child = Node | string | false | undefined;
type Attributes = Record<string, string | number | boolean | undefined>;

/** Text only ever becomes a text node, so no value or name can be markup. */
export function element(tag: string, attributes: Attributes, ...children: Child[]): HTMLElement {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) if (value !== undefined) made.setAttribute(name, `${value}`);
  made.append(...children.filter((child): child is Node | string => !!child));
  return made;
}

/** Makes the children of `target` equal to `wanted`, in place, so that focus, scrolling and selected text stay. */
export function morph(target: Element, wanted: Child[]): void {
  const nodes = [...element("div", {}, ...wanted).childNodes];
  while (target.childNodes.length > nodes.length) target.lastChild?.remove();
  nodes.forEach((node, index) => {
    const old = target.childNodes[index];
    if (!old) target.append(node);
    else if (old.isEqualNode(node)) return;
    else if (old.nodeName !== node.nodeName || !(old instanceof Element && node instanceof Element))
      old.replaceWith(node);
    else {
      for (const name of old.getAttributeNames()) if (!node.hasAttribute(name)) old.removeAttribute(name);
      for (const { name, value } of node.attributes) old.setAttribute(name, value);
      morph(old, [...node.childNodes]);
    }
  });
}

/** Returns a function that removes them. */
export function addStyles(root: Document | ShadowRoot, css: string): () => void {
  const page = root.ownerDocument ?? (root as Document);
  if (!root.adoptedStyleSheets || !page.defaultView) {
    const style = (root === page ? page.head : root).appendChild(element("style", {}, css));
    return () => style.remove();
  }
  // A content security policy may forbid a style element, and has nothing against a sheet. That must be the window's own.
  const sheet = new page.defaultView.CSSStyleSheet();
  sheet.replaceSync(css);
  root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
  return () => {
    root.adoptedStyleSheets = root.adoptedStyleSheets.filter((other) => other !== sheet);
  };
}

export const badge = (word: string): HTMLElement => element("span", { class: "badge", "data-word": word }, word);

/** A button that the panel handles by its `action`, so that no closure keeps a lazy alive. */
export const button = (label: string, action: string, argument?: string, more?: Attributes): HTMLElement =>
  element("button", { type: "button", "data-action": action, "data-argument": argument, ...more }, label);

import { type AsyncLazy, invalidateTags, LazyError, untracked } from "lazy-signals";
import { Catalog } from "./catalog.js";
import { viewDetails } from "./details.js";
import { makeRoom } from "./dock.js";
import { addStyles, button, element, morph } from "./dom.js";
import { STYLES } from "./styles.js";
import { Timeline } from "./timeline.js";
import { moveInTree, type TreeState, viewTree } from "./tree.js";
import { viewUnsettled } from "./unsettled.js";

/** The options of {@link mountDevtools}. */
export interface DevtoolsOptions {
  /** Where to draw it. Default: docked below the page. */
  container?: Element;
}

/** Ages go on, and neither a written signal nor an unwatched lazy that turns stale raises an event. */
const REDRAW_MS = 500;
const SETTLE_MS = 50;

function toggleIn(set: Set<string>, item: string): void {
  if (!set.delete(item)) set.add(item);
}

/**
 * Draws a panel that shows a store: what is stale and why, what is loading, and what happened. Looking runs nothing.
 * Returns a function that removes it.
 *
 * @example
 * if (import.meta.env.DEV) mountDevtools(store);
 */
export function mountDevtools(store: object, options?: DevtoolsOptions): () => void {
  const container = options?.container;
  if (container !== undefined && !container?.append) {
    throw new LazyError("INVALID_ARGUMENT", "mountDevtools", "got an invalid container. Pass an element.");
  }
  const catalog = new Catalog(store);
  if (!globalThis.document) return () => {};
  const state: TreeState = { search: "", states: new Set(), closed: new Set() };
  let timer: ReturnType<typeof setTimeout>;
  let isDrawnSoon = false;

  const search = element("input", {
    type: "search",
    placeholder: "Search names and tags",
    "aria-label": "Search",
  }) as HTMLInputElement;
  const tag = element("input", { placeholder: "Tag", "aria-label": "Tag", required: "" }) as HTMLInputElement;
  const filters = ["stale", "loading", "failed"].map((word) => button(word, "filter", word));
  const tools = element(
    "div",
    { class: "tools" },
    search,
    ...filters,
    element("form", {}, tag, element("button", {}, "Invalidate tag")),
  );
  const tree = element("div", { class: "tree" });
  const details = element("div", { class: "details", role: "group", "aria-label": "Selected", tabindex: 0 });
  const events = element("ol", { class: "timeline", "aria-label": "Timeline, newest first", tabindex: 0 });
  const unsettled = element("ol", { class: "unsettled", "aria-label": "Calls and drafts", tabindex: 0 });
  const panel = element(
    "div",
    { class: "panel" },
    tools,
    tree,
    details,
    element("div", { class: "activity" }, unsettled, events),
  );
  let giveRoomBack: (() => void) | undefined;
  const toggle = !container && button("Devtools", "toggle", undefined, { class: "toggle" });
  const root = element(
    "aside",
    { class: container ? "root" : "root docked", "aria-label": "lazy-signals devtools" },
    toggle,
    panel,
  );

  function draw(): void {
    clearTimeout(timer);
    isDrawnSoon = false;
    if (toggle) {
      toggle.setAttribute("aria-expanded", `${!panel.hidden}`);
      if (panel.hidden) giveRoomBack?.();
      giveRoomBack = panel.hidden ? undefined : (giveRoomBack ?? makeRoom());
    }
    if (panel.hidden) return;
    timer = setTimeout(draw, REDRAW_MS);
    untracked(() => {
      for (const filter of filters) filter.setAttribute("aria-pressed", `${state.states.has(filter.textContent)}`);
      morph(tree, viewTree(catalog, state));
      morph(details, viewDetails(catalog, timeline.causes, state.selected));
      morph(unsettled, viewUnsettled(catalog));
      morph(events, timeline.view());
    });
  }

  const timeline = new Timeline(catalog, () => {
    if (isDrawnSoon || panel.hidden) return;
    isDrawnSoon = true;
    clearTimeout(timer);
    timer = setTimeout(draw, SETTLE_MS);
  });

  const selectedLazy = () =>
    catalog.everything().find(({ id }) => id === state.selected)?.thing as AsyncLazy<unknown> | undefined;
  const select = (id: string): unknown => Object.assign(state, { selected: id });
  const ACTIONS: Record<string, (argument: string, target: HTMLElement) => unknown> = {
    toggle: () => panel.toggleAttribute("hidden"),
    filter: (word) => toggleIn(state.states, word),
    pick: (id, row) => select(id) && row.hasAttribute("aria-expanded") && toggleIn(state.closed, id),
    select,
    tag: (name) => invalidateTags(name),
    invalidate: () => selectedLazy()?.invalidate(),
    reset: () => selectedLazy()?.reset(),
    load: () => selectedLazy()?.get?.() ?? selectedLazy()?.peek(),
  };
  function handle(type: string, act: (event: Event, target: HTMLElement) => unknown): void {
    root.addEventListener(type, (event) => {
      try {
        act(event, event.target as HTMLElement);
      } finally {
        draw();
      }
    });
  }
  handle("click", (_, clicked) => {
    const target = clicked.closest<HTMLElement>("[data-action]");
    if (target) ACTIONS[target.dataset.action as string]?.(target.dataset.argument as string, target);
  });
  handle("input", () => Object.assign(state, { search: search.value.trim().toLowerCase() }));
  handle("submit", (event) => {
    event.preventDefault();
    invalidateTags(tag.value);
  });
  tree.addEventListener(
    "keydown",
    (event) => moveInTree(event.target as HTMLElement, event.key) && event.preventDefault(),
  );

  const host = document.createElement("lazy-signals-devtools");
  const shadow = host.attachShadow({ mode: "open" });
  (container ?? document.body ?? document.documentElement).append(host);
  // After that, since moving into an iframe's document would drop the styles.
  addStyles(shadow, STYLES);
  shadow.append(root);
  draw();
  return () => {
    timeline.stop();
    clearTimeout(timer);
    giveRoomBack?.();
    giveRoomBack = undefined;
    host.remove();
  };
}

import { type InspectedDetail, type InspectedEvent, inspect } from "lazy-signals";
import type { Catalog } from "./catalog.js";
import { describeReason, describeValue } from "./describe.js";
import { badge, type Child, element } from "./dom.js";

const MOST_EVENTS = 200;

/**
 * What an event adds to its type, in a few words: why it happened, or what changed.
 *
 * @example
 * inspect((event) => console.debug(event.type, describeEvent(event)));
 */
export function describeEvent(event: InspectedEvent | InspectedDetail, nameOf?: Catalog["nameOf"]): string {
  if ("reason" in event) return describeReason(event.reason, nameOf);
  if (event.type === "changed") return `${event.path.join(".")} = ${describeValue(event.to)}`;
  if ("error" in event) return describeValue(event.error);
  return event.type === "started" || event.type === "succeeded" ? describeValue(event.args).slice(1, -1) : "";
}

/** The latest events of the store. It keeps only text, so it holds no value and no lazy. */
export class Timeline {
  private lines: [time: number, label: string, type: string, detail: string][] = [];
  readonly stop: () => void;

  constructor(catalog: Catalog, onEvent: () => void) {
    const startedAt = performance.now();
    this.stop = inspect(
      (event) => {
        const item = catalog.find(event.source);
        if (!item) return;
        const detail = describeEvent(event, catalog.nameOf).slice(0, 200);
        if (this.lines.push([performance.now() - startedAt, item.label, event.type, detail]) > MOST_EVENTS)
          this.lines.shift();
        onEvent();
      },
      { detailed: true },
    );
  }

  view(): Child[] {
    const lines = this.lines.map(([time, label, type, detail]) =>
      element(
        "li",
        {},
        element("span", { class: "muted" }, `${(time / 1000).toFixed(2)} s`),
        element("code", {}, label),
        badge(type),
        element("span", {}, detail),
      ),
    );
    return lines[0] ? lines.reverse() : [element("li", { class: "muted" }, "Nothing has happened yet.")];
  }
}

import { type InspectedDetail, type InspectedEvent, inspect, invalidatorOf } from "lazy-signals";
import type { Catalog } from "./catalog.js";
import { Causes, describeInvalidator } from "./causes.js";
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
  if ("reason" in event) {
    const by = invalidatorOf(event.reason);
    return describeReason(event.reason, nameOf) + (by ? `, from ${describeInvalidator(by, nameOf)}` : "");
  }
  if (event.type === "changed") return `${event.path.join(".")} = ${describeValue(event.to)}`;
  if ("error" in event) return describeValue(event.error);
  return event.type === "started" || event.type === "succeeded" ? describeValue(event.args).slice(1, -1) : "";
}

/**
 * An event's type, in the word that a user would choose: a load that has finished is "loaded".
 *
 * @example
 * inspect((event) => console.debug(describeType(event)));
 */
export const describeType = ({ type, source }: InspectedEvent | InspectedDetail): string =>
  type === "computed" && "isLoading" in source ? "loaded" : type;

/** The latest events of the store. It keeps only text, so it holds no value and no lazy. */
export class Timeline {
  private lines: [time: number, label: string, type: string, detail: string][] = [];
  readonly causes: Causes;
  readonly stop: () => void;

  constructor(catalog: Catalog, onEvent: () => void) {
    const startedAt = performance.now();
    this.causes = new Causes(catalog.nameOf);
    this.stop = inspect(
      (event) => {
        const item = catalog.find(event.source);
        if (!item) return;
        this.causes.hear(event);
        const detail = describeEvent(event, catalog.nameOf).slice(0, 200);
        if (this.lines.push([performance.now() - startedAt, item.label, describeType(event), detail]) > MOST_EVENTS)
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

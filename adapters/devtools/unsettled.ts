// The user's work that is not yet safe: calls without an answer, and drafts that a reload would lose.
import { factsOf, type Mutation, type Tracked } from "lazy-signals";
import type { Catalog, Item } from "./catalog.js";
import { describeCall } from "./causes.js";
import { describeValue } from "./describe.js";
import { badge, type Child, element } from "./dom.js";

const MOST_LINES = 30;

interface Line {
  readonly label: string;
  readonly state: string;
  readonly error?: unknown;
}

function linesOf({ label, thing }: Item): Line[] {
  const facts = factsOf(thing);
  if (facts.kind === "record") {
    return (thing as Tracked<object>).isDirty && !facts.isStored ? [{ label, state: "not stored" }] : [];
  }
  if (facts.kind !== "mutation") return [];
  const { pending, isWaiting, error, failed } = thing as Mutation<unknown[], unknown>;
  const state = isWaiting ? { state: "waiting", error } : { state: "pending" };
  return [
    ...pending.map((args) => ({ label: describeCall(label, args), ...state })),
    ...failed.map((call) => ({ label: describeCall(label, call.args), state: "failed", error: call.error })),
  ];
}

export function viewUnsettled(catalog: Catalog): Child[] {
  const lines = catalog.everything().flatMap(linesOf);
  const view = ({ label, state, error }: Line): Child =>
    element("li", {}, element("code", {}, label), badge(state), error !== undefined && describeValue(error));
  const rest = lines.length - MOST_LINES;
  return [...lines.slice(0, MOST_LINES).map(view), rest > 0 && element("li", { class: "muted" }, `${rest} more`)];
}

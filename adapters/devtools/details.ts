import {
  type AsyncLazy,
  type Dependency,
  dependenciesOf,
  explain,
  factsOf,
  type Mutation,
  type Tracked,
} from "lazy-signals";
import { type Catalog, type Item, statesOf } from "./catalog.js";
import { type Causes, describeCause } from "./causes.js";
import { describeReason, describeValue } from "./describe.js";
import { badge, button, type Child, element } from "./dom.js";

const MOST_LISTED = 30;

const section = (title: string, ...content: Child[]): Child =>
  element("section", {}, element("h3", {}, title), ...content);
const block = (value: unknown): Child => element("pre", {}, describeValue(value, true));

function listOf<T>(title: string, items: readonly T[], view: (item: T) => Child, className = "chips"): Child {
  if (!items.length) return false;
  const shown = items.slice(0, MOST_LISTED).map((item) => element("li", {}, view(item)));
  const rest = items.length > MOST_LISTED && element("li", { class: "muted" }, `${items.length - MOST_LISTED} more`);
  return section(title, element("ol", { class: className }, ...shown, rest));
}

/** What a thing has read, looking through computeds that are not in the store. */
function namedSources(catalog: Catalog, thing: object): Dependency[] {
  const found = new Set("peek" in thing ? dependenciesOf(thing as Dependency) : []);
  const named: Dependency[] = [];
  for (const source of found) {
    const above = catalog.find(source) || !("peek" in source) ? [] : dependenciesOf(source);
    if (!above[0] || source.name) named.push(source);
    for (const next of above) found.add(next);
  }
  return named;
}

function viewRecord({ snapshot, changes, conflicts }: Tracked<object>): Child[] {
  const line = (path: readonly unknown[], text: string): Child => element("code", {}, `${path.join(".")}: ${text}`);
  return [
    listOf(
      "Conflicts",
      conflicts,
      ({ path, mine, theirs }) => line(path, `mine ${describeValue(mine)}, theirs ${describeValue(theirs)}`),
      "lines",
    ),
    listOf(
      "Changes",
      changes,
      ({ path, from, to }) => line(path, `${describeValue(from)} → ${describeValue(to)}`),
      "lines",
    ),
    section("Data", block(snapshot)),
  ];
}

function viewLazy({ cached, isValueCreated, error }: AsyncLazy<unknown>, confirmed: unknown): Child[] {
  const isPreviewed = !Object.is(cached, confirmed);
  return [
    error !== undefined && section("Error", block(error)),
    isValueCreated &&
      element(
        "div",
        { class: "pair" },
        section(isPreviewed ? "With previews" : "Value", block(cached)),
        isPreviewed && section("Confirmed", block(confirmed)),
      ),
  ];
}

function viewContent(thing: object): Child[] {
  const { kind, value } = factsOf(thing);
  if (kind === "record") return viewRecord(thing as Tracked<object>);
  if ("state" in thing) return viewLazy(thing as AsyncLazy<unknown>, value);
  if (kind !== "mutation")
    return [kind !== "family" && section(kind === "signal" ? "Value" : "Last value", block(value))];
  const { pending, error } = thing as Mutation<unknown[], unknown>;
  return [listOf("Pending calls", pending, block, "lines"), error !== undefined && section("Error", block(error))];
}

export function viewDetails(catalog: Catalog, causes: Causes, selected: string | undefined): Child[] {
  const everything = selected === undefined ? [] : catalog.everything();
  const item = everything.find(({ id }) => id === selected);
  if (!item) return [element("p", { class: "muted" }, "Pick a row to see its value, and why it is stale.")];
  const { thing, label } = item;
  const { kind, tags } = factsOf(thing);
  const isLazy = "state" in thing;
  const why = isLazy ? explain(thing as AsyncLazy<unknown>) : undefined;
  const link = (node: Dependency): Child => {
    const known = catalog.find(node);
    return known ? button(known.label, "select", known.id) : element("code", {}, node.name ?? factsOf(node).kind);
  };
  const dependents = everything.filter((other) => namedSources(catalog, other.thing).includes(thing));
  return [
    element("header", {}, element("h2", {}, label), ...statesOf(thing).map(badge)),
    element(
      "div",
      { class: "actions" },
      isLazy && button("Load", "load"),
      (isLazy || kind === "family") && button("Invalidate", "invalidate"),
      isLazy && button("Reset", "reset"),
    ),
    !!causes.of(thing) && element("p", { class: "cause" }, causes.of(thing)),
    why?.by && element("p", { class: "cause" }, `Stale because ${describeCause(why.reason, catalog.nameOf)}.`),
    why && listOf(`Stale: ${describeReason(why.reason, catalog.nameOf)}`, why.path, link, "chips path"),
    ...viewContent(thing),
    listOf("Tags", tags, (tag) => button(`#${tag}`, "tag", tag, { title: "Invalidate this tag" })),
    listOf("Depends on", namedSources(catalog, thing), link),
    listOf("Depended on by", dependents, (other: Item) => link(other.thing)),
  ];
}

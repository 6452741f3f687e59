import { factsOf } from "lazy-signals";
import { type Catalog, type Item, statesOf } from "./catalog.js";
import { badge, type Child, element } from "./dom.js";

/** The page stays small, however many members there are. A search finds the rest. */
const MOST_ROWS = 200;
const MOST_MEMBERS = 50;

export interface TreeState {
  search: string;
  /** A row has to have one of these states, if there are any. */
  readonly states: Set<string>;
  /** The ids of the groups and families that are closed. */
  readonly closed: Set<string>;
  selected?: string;
}

export function describeAge(milliseconds: number): string {
  const seconds = Math.max(Math.round(milliseconds / 1000), 0);
  return seconds < 120
    ? `${seconds} s`
    : seconds < 7200
      ? `${Math.round(seconds / 60)} min`
      : `${Math.round(seconds / 3600)} h`;
}

function summaryOf({ thing }: Item, members: number | undefined): Child[] {
  const { kind, age, readers, tags } = factsOf(thing);
  const notes = [
    members === undefined ? kind : `${members} held`,
    age !== undefined && `${describeAge(age)} old`,
    readers > 0 && (readers > 1 ? `${readers} readers` : "1 reader"),
    ...tags.slice(0, 2).map((tag) => `#${tag}`),
    tags.length > 2 && `+${tags.length - 2}`,
  ];
  return [...statesOf(thing).map(badge), element("span", { class: "muted notes" }, notes.filter(Boolean).join(" · "))];
}

export function viewTree(catalog: Catalog, { search, states, closed, selected }: TreeState): Child[] {
  const isNarrowed = !!search || states.size > 0;
  const isOpen = (id: string): boolean => isNarrowed || !closed.has(id);
  const matches = ({ label, thing }: Item): boolean =>
    (!states.size || statesOf(thing).some((state) => states.has(state))) &&
    (!search ||
      label.toLowerCase().includes(search) ||
      factsOf(thing).tags.some((tag) => tag.toLowerCase().includes(search)));

  const rows: HTMLElement[] = [];
  let left = 0;
  function add(id: string, name: string, level: number, isBranch: boolean, summary: () => Child[]): void {
    if (rows.length >= MOST_ROWS) left++;
    else {
      const aria = {
        "aria-level": level + 1,
        "aria-selected": id === selected,
        "aria-expanded": isBranch ? isOpen(id) : undefined,
      };
      const attributes = { role: "treeitem", tabindex: -1, "data-action": "pick", "data-argument": id, ...aria };
      rows.push(element("div", attributes, element("code", {}, name), ...summary()));
    }
  }

  const groups = new Set<string>();
  const items = catalog.list().sort((a, b) => a.label.localeCompare(b.label, "en", { numeric: true }));
  for (const item of items) {
    const isFamily = factsOf(item.thing).kind === "family";
    const all = catalog.membersOf(item);
    const members = isNarrowed ? all.filter(matches) : all;
    if (!members[0] && !matches(item)) continue;
    const names = item.label.split(".");
    const isShown = names.slice(0, -1).every((name, level) => {
      const id = names.slice(0, level + 1).join(".");
      if (groups.size < groups.add(id).size) add(id, name, level, true, () => []);
      return isOpen(id);
    });
    if (!isShown) continue;
    add(item.id, names.at(-1) as string, names.length - 1, isFamily, () =>
      summaryOf(item, isFamily ? all.length : undefined),
    );
    if (!isOpen(item.id)) continue;
    left += Math.max(members.length - MOST_MEMBERS, 0);
    for (const member of members.slice(0, MOST_MEMBERS)) {
      const name = member.label.slice(item.label.lastIndexOf(".") + 1);
      add(member.id, name, names.length, false, () => summaryOf(member, undefined));
    }
  }
  // The tree is one stop for the Tab key.
  (rows.find((row) => row.dataset.argument === selected) ?? rows[0])?.setAttribute("tabindex", "0");
  return [
    rows[0]
      ? element("div", { role: "tree", "aria-label": "Store" }, ...rows)
      : element("p", { class: "muted" }, "Nothing matches."),
    left > 0 && element("p", { class: "muted" }, `${left} more. Search to find them.`),
  ];
}

/** The arrow keys, Home and End. Returns whether the key was one of the tree's. */
export function moveInTree(row: HTMLElement, key: string): boolean {
  const opens = { ArrowRight: "false", ArrowLeft: "true" }[key];
  const { previousElementSibling: above, nextElementSibling: below, parentElement: tree } = row;
  const next = { ArrowUp: above, ArrowDown: below, Home: tree?.firstElementChild, End: tree?.lastElementChild }[key];
  if (next) (next as HTMLElement).focus();
  else if (key === "Enter" || key === " " || (opens && opens === row.getAttribute("aria-expanded"))) row.click();
  else return next !== undefined || !!opens;
  return true;
}

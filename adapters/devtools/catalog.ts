import { type AsyncLazy, contentsOf, factsOf, type Mutation, type Tracked } from "lazy-signals";
import { describeValue } from "./describe.js";

type Family = { entries(): readonly (readonly [readonly unknown[], object])[] };

export interface Item {
  /** Tells it from all others. A member's label may be cut short, so it will not do. */
  readonly id: string;
  readonly label: string;
  readonly thing: object;
}

/** The store's things by their own names. It holds no member of a family, so those are collected as ever. */
export class Catalog {
  private readonly paths = new WeakMap<object, string>();
  private readonly members = new WeakMap<object, Omit<Item, "thing">>();
  private lastId = 0;

  constructor(private readonly store: object) {
    this.list();
  }

  list(): Item[] {
    return Array.from(contentsOf(this.store), ([path, thing]) => {
      this.paths.set(thing, path);
      return { id: path, label: path, thing };
    });
  }

  membersOf({ thing }: Item): Item[] {
    if (factsOf(thing).kind !== "family") return [];
    return (thing as Family).entries().flatMap(([, member]) => this.find(member) ?? []);
  }

  everything(): Item[] {
    return this.list().flatMap((item) => [item, ...this.membersOf(item)]);
  }

  /** Undefined for what is not in the store. */
  find(thing: object): Item | undefined {
    const path = this.paths.get(thing);
    if (path !== undefined) return { id: path, label: path, thing };
    if (!this.members.has(thing)) {
      const { member } = factsOf(thing);
      const familyPath = member && this.paths.get(member.family);
      if (!member || familyPath === undefined) return undefined;
      const key = member.args.map((arg) => describeValue(arg)).join(", ");
      this.members.set(thing, { id: `#${++this.lastId}`, label: `${familyPath}(${key.slice(0, 200)})` });
    }
    return { ...(this.members.get(thing) as Item), thing };
  }

  readonly nameOf = (node: { name?: string }): string | undefined => this.find(node)?.label ?? node.name;
}

/** The words for what a thing is doing, such as `["stale", "loading"]`. */
export function statesOf(thing: object): string[] {
  const { kind } = factsOf(thing);
  const { state, isLoading } = thing as AsyncLazy<unknown>;
  if (state) return isLoading ? [state, "loading"] : [state];
  if (kind === "record") {
    const { status, isSaving, conflicts } = thing as Tracked<object>;
    return [status, ...(isSaving ? ["saving"] : []), ...(conflicts.length ? ["conflict"] : [])];
  }
  if (kind !== "mutation") return [];
  const { isPending, error } = thing as Mutation<[], unknown>;
  return [isPending ? "loading" : error === undefined ? "idle" : "failed"];
}

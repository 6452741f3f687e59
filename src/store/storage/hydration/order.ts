import type { Dependency, Entry } from "../entries.js";

/** The index of the entry that a dependency names, or undefined for a tag. */
export const indexOf = (on: Dependency): number | undefined =>
  typeof on === "string" ? undefined : Array.isArray(on) ? on[0] : on;

export const dependenciesIn = (entry: Entry): Dependency[] =>
  "loads" in entry ? ([] as Dependency[]).concat(...entry.loads.map((load) => load.dependencies ?? [])) : [];

/**
 * The indexes of the entries, each after what it depends on. Signals go first, since a family's `create` may read them.
 * Records go last, since one may follow a load as it is made, and must find that load hydrated.
 */
export function upstreamFirst(entries: readonly Entry[]): number[] {
  const rank = ({ kind }: Entry): number => (kind === "signal" ? 0 : kind === "record" ? 2 : 1);
  const order = new Set<number>();
  const opened = new Set<number>();
  // A stack of its own, since a chain of loads may be too long for a recursion.
  const stack = [...entries.keys()].sort((a, b) => rank(entries[b] as Entry) - rank(entries[a] as Entry) || b - a);
  for (let index = stack.pop(); index !== undefined; index = stack.pop()) {
    const upstream = opened.has(index)
      ? []
      : dependenciesIn(entries[index] as Entry).flatMap((on) => indexOf(on) ?? []);
    if (!upstream.length) order.add(index);
    else {
      opened.add(index);
      stack.push(index, ...upstream.filter((other) => !opened.has(other) && !order.has(other)));
    }
  }
  return [...order];
}

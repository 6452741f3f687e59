// Clocks and outside stores change with no write, which signals-core cannot see. Whatever depends on one is
// flagged volatile and samples them before it answers. Other lazies pay nothing for this.
import { running } from "./delivery.js";
import { Core, type Derived, Edge, Flag, type Source } from "./internals.js";

export interface Pollable {
  /** Samples the outside world, and announces what changed. */
  _poll(): void;
  /** A plain computed, which cannot poll, now depends on something volatile. */
  _keepCurrent?(): void;
}

export const pollables = new Set<WeakRef<Pollable>>();

function forEachPollable(visit: (pollable: Pollable) => void): void {
  for (const reference of pollables) {
    const pollable = reference.deref();
    if (pollable) visit(pollable);
    else pollables.delete(reference);
  }
}

/** Polls once for each outermost read, which therefore sees one instant throughout. */
export function poll(): void {
  const outermost = running[0];
  if (outermost) {
    if (outermost[Core.flags] & Flag.volatile) return;
    outermost[Core.flags] |= Flag.volatile;
  }
  forEachPollable((pollable) => pollable._poll());
}

/** Called after a volatile node was refreshed: an unwatched plain computed above it will need a host timer. */
export function keepReaderCurrent(node: Source, isRead: unknown): void {
  const reader = node[Core.activeLink]?.[Edge.target];
  const isPlainReader = !isRead || (reader && !((reader[Core.flags] as number) & Flag.ours));
  if (isPlainReader && !node[Core.targets]) forEachPollable((pollable) => pollable._keepCurrent?.());
}

/** Flags a node that is up to date as volatile if one of its sources is. */
export function inheritVolatility(node: Source): void {
  let inherited = 0;
  for (let link = node[Core.sources]; link !== undefined; link = link[Edge.nextSource]) {
    const source = link[Edge.source] as Derived;
    if (source[Core.flags] === undefined) continue;
    // A plain computed does not keep its own flag. Work it out once for each time it was checked.
    if (!(source[Core.flags] & Flag.ours) && source[Core.spare] !== source[Core.checkedAt]) {
      source[Core.spare] = source[Core.checkedAt];
      inheritVolatility(source);
    }
    inherited |= source[Core.flags];
  }
  node[Core.flags] = (node[Core.flags] & ~Flag.volatile) | (inherited & Flag.volatile);
}

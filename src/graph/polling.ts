// Clocks and outside stores change with no write, which signals-core cannot see. Whatever depends on one is flagged
// volatile, knows which ones it can reach, and samples those before it answers. Other lazies pay nothing for this.
import { recheckUnwatched, running } from "./delivery.js";
import { type Computation, Core, Edge, Flag, globalVersion, type Source } from "./internals.js";
import { type Pollable, type Reach, roleOf } from "./port.js";

type Reaching = Source & { _reach?: Reach };

const plainReaches = new WeakMap<Source, Reach>();

// Not from zero, so that two copies of the library on one graph do not take each other's stamps for their own.
let currentRead = (Math.random() * 1e9) | 0;

/** The global version just after the last change that was found by looking, and not told by a write. */
export let lastDiscovery = 0;

export function noteDiscovery(): void {
  recheckUnwatched();
  lastDiscovery = globalVersion();
}

function reachOf(node: Source): Reach | undefined {
  const flags = node[Core.flags];
  if (!(flags & Flag.volatile)) return undefined;
  if (!(flags & Flag.ours)) return plainReaches.get(node);
  const role = roleOf(node);
  return role?._behind ? reachOf(role._behind) : (role ?? (node as Reaching))._reach;
}

/** Polls each once for each outermost read, which therefore sees one instant throughout. */
export function poll(reach: Reach): void {
  const outermost = running[0];
  if (!outermost || !(outermost[Core.flags] & Flag.polling)) currentRead++;
  if (outermost) outermost[Core.flags] |= Flag.polling;
  for (const pollable of reach) {
    if (pollable._polledIn === currentRead) continue;
    pollable._polledIn = currentRead;
    pollable._poll();
  }
}

/** Called after a volatile node was refreshed: an unwatched plain computed that reads it will need a host timer. */
export function keepReaderCurrent(node: Source, isRead: unknown): void {
  const reader = node[Core.activeLink]?.[Edge.target];
  const isPlainReader = !isRead || (reader && !((reader[Core.flags] as number) & Flag.ours));
  if (isPlainReader && !node[Core.targets]) for (const pollable of reachOf(node) ?? []) pollable._keepCurrent?.();
}

/**
 * Works out the reach of a node that is up to date, from `link` on and in addition to `known`. Returns whether some
 * of it lies behind a plain computed.
 */
export function inheritReach(node: Source, link = node[Core.sources], known?: Reach): boolean {
  let reach = known;
  let union: Set<Pollable> | undefined;
  let isBehindPlain = false;
  for (; link !== undefined; link = link[Edge.nextSource]) {
    const source = link[Edge.source] as Computation;
    if (source[Core.flags] === undefined) continue;
    const isPlain = !(source[Core.flags] & Flag.ours);
    // A plain computed does not keep its own reach. Work it out once for each time it was checked.
    if (isPlain && source[Core.spare] !== source[Core.checkedAt]) {
      source[Core.spare] = source[Core.checkedAt];
      inheritReach(source);
    }
    const more = reachOf(source);
    if (!more) continue;
    isBehindPlain ||= isPlain;
    reach ??= more;
    if (more === reach) continue;
    union ??= new Set(reach);
    for (const pollable of more) union.add(pollable);
  }
  if (union) {
    const before = reachOf(node);
    reach = before?.length === union.size && before.every((pollable) => union.has(pollable)) ? before : [...union];
  }
  node[Core.flags] = (node[Core.flags] & ~Flag.volatile) | (reach ? Flag.volatile : 0);
  if (node[Core.flags] & Flag.ours) (node as Reaching)._reach = reach;
  else if (reach) plainReaches.set(node, reach);
  return isBehindPlain;
}

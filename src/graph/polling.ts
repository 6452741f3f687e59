// Clocks and outside stores change with no write, which signals-core cannot see. Whatever depends on one is flagged
// volatile, has a list of them, and polls those before it answers. Other nodes pay nothing for this.
import { type Pollable, roleOf } from "./custom-source.js";
import { type Computation, Core, Edge, Flag, globalVersion, type Source } from "./internals.js";
import { recheckUnwatched, running } from "./queues.js";

/** The pollables upstream of a node. Nodes with the same ones mostly share one array. */
export type Pollables = readonly Pollable[];

type Polling = Source & { _pollables?: Pollables };

const ofPlainComputeds = new WeakMap<Source, Pollables>();

/** For a node that shows another one's status, so that what depends on it is volatile though there is nothing to poll. */
const NONE: Pollables = [];

// Not from zero, so that two copies of the library on one graph do not take each other's stamps for their own.
let currentRead = Math.floor(Math.random() * 1e9);

/** The global version just after the last change that was found by polling, and not told by a write. */
export let lastPolledChange = 0;

export function notePolledChange(): void {
  recheckUnwatched();
  lastPolledChange = globalVersion();
}

function pollablesOf(node: Source): Pollables | undefined {
  const flags = node[Core.flags];
  if (!(flags & Flag.volatile)) return undefined;
  if (!(flags & Flag.ours)) return ofPlainComputeds.get(node);
  const role = roleOf(node);
  return role?._behind ? (pollablesOf(role._behind) ?? NONE) : (role ?? (node as Polling))._pollables;
}

/** Polls each once for each outermost read, which therefore sees one instant throughout. */
export function poll(pollables: Pollables): void {
  const outermost = running[0];
  if (!outermost || !(outermost[Core.flags] & Flag.polling)) currentRead++;
  if (outermost) outermost[Core.flags] |= Flag.polling;
  for (const pollable of pollables) {
    if (pollable._polledIn === currentRead) continue;
    pollable._polledIn = currentRead;
    pollable._poll();
  }
}

/** Called after a volatile node was refreshed: an unwatched plain computed that reads it will need a host timer. */
export function keepReaderCurrent(node: Source, isRead: unknown): void {
  const reader = node[Core.activeLink]?.[Edge.target];
  const isPlainReader = !isRead || (reader && !((reader[Core.flags] as number) & Flag.ours));
  if (isPlainReader && !node[Core.targets]) for (const pollable of pollablesOf(node) ?? NONE) pollable._keepCurrent?.();
}

/**
 * Works out the pollables of a node that is up to date, from `link` on and in addition to `known`. Returns whether
 * some of them lie behind a plain computed.
 */
export function inheritPollables(node: Source, link = node[Core.sources], known?: Pollables): boolean {
  let pollables = known;
  let union: Set<Pollable> | undefined;
  let isBehindPlain = false;
  for (; link !== undefined; link = link[Edge.nextSource]) {
    const source = link[Edge.source] as Computation;
    if (source[Core.flags] === undefined) continue;
    const isPlain = !(source[Core.flags] & Flag.ours);
    // A plain computed does not keep its own list. Work it out once for each time that it was checked.
    if (isPlain && source[Core.writtenIn] !== source[Core.checkedAt]) {
      source[Core.writtenIn] = source[Core.checkedAt];
      inheritPollables(source);
    }
    const more = pollablesOf(source);
    if (!more) continue;
    isBehindPlain ||= isPlain;
    if (!pollables?.length) pollables = more;
    if (more === pollables || !more.length) continue;
    union ??= new Set(pollables);
    for (const pollable of more) union.add(pollable);
  }
  if (union) {
    const before = pollablesOf(node);
    const isAsBefore = before?.length === union.size && before.every((pollable) => union.has(pollable));
    pollables = isAsBefore ? before : [...union];
  }
  node[Core.flags] = (node[Core.flags] & ~Flag.volatile) | (pollables ? Flag.volatile : 0);
  if (node[Core.flags] & Flag.ours) (node as Polling)._pollables = pollables;
  else if (pollables) ofPlainComputeds.set(node, pollables);
  return isBehindPlain;
}

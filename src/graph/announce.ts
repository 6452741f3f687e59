// Telling what is downstream of a change that is no write of a signal.
//
// It may be a false alarm, so signals-core's own notification will not do. That sets `notified` on each node. A node
// which a question then finds current is never refreshed, so it keeps the flag and skips every later notification.
import { type Computation, Core, Edge, Flag, globalVersion, type Source } from "./internals.js";
import { enqueue, mayWakeEffects, Queue, recheckUnwatched, running } from "./queues.js";
import { Watcher } from "./watcher.js";

/**
 * The global version at which a node was outdated. Until it is checked, all below it is outdated too. Without this,
 * invalidating 1,000 rows that feed one total would walk the total's 1,000 readers each time.
 */
const outdatedAt = new WeakMap<Source, number>();

/** The sources whose effects are yet to be woken. */
let unwoken: Source[] = [];

/**
 * Marks all that is downstream of `nodes` as outdated, and adds it to that list. `isNewChange` says that the global
 * version has just moved. The relays of `skipRelaysOf` are left out.
 */
function outdate(nodes: Source[], wakesEffects: boolean, isNewChange?: boolean, skipRelaysOf?: Source): void {
  const watchers: Watcher[] = [];
  let reached: Set<Source> | undefined;
  for (const node of nodes) {
    for (let link = node[Core.targets]; link; link = link[Edge.nextTarget]) {
      const target = link[Edge.target] as Watcher | Computation;
      if (target instanceof Watcher) {
        if (!target._relay) watchers.push(target);
        else if (node !== skipRelaysOf) nodes.push(target._relay);
      } else if (!(Core.targets in target)) {
        if (wakesEffects) target[Core.notify]();
      } else if (!reached?.has(target)) {
        const isKnown = target[Core.flags] & Flag.outdated && (outdatedAt.get(target) || -1) > target[Core.checkedAt];
        if (isNewChange && isKnown) continue;
        target[Core.flags] |= Flag.outdated;
        outdatedAt.set(target, isNewChange ? globalVersion() : 0);
        reached ??= new Set();
        reached.add(target);
        nodes.push(target);
      }
    }
  }
  for (const watcher of watchers) watcher[Core.notify](!wakesEffects);
}

function wake(): void {
  const sources = unwoken;
  unwoken = [];
  outdate(sources, true);
}

/** Outdates everything downstream, so that reads are right at once, and wakes the effects after the other effects. */
export function announceLater(source: Source, isNewChange?: boolean): void {
  const nodes = [source];
  outdate(nodes, false, isNewChange);
  if (!unwoken.length) enqueue(Queue.wake, wake);
  // All are kept, since a computed on the way may run before the wake, and stop reading `source`.
  for (const node of nodes) unwoken.push(node);
}

/** Tells everything downstream that `source` may have changed. If it `isCurrent`, the readers of its relay are not told. */
export function announce(source: Source, isCurrent?: boolean): void {
  recheckUnwatched();
  if (mayWakeEffects()) {
    if (source[Core.targets]) outdate([source], true, true, isCurrent ? source : undefined);
  }
  // A running node may be about to gain its first reader.
  else if (source[Core.targets] || running.length) announceLater(source, true);
}

/** Counts as a change of a source, in a way that is safe during a read. */
export function fire(source: Source): void {
  source[Core.version]++;
  announce(source);
}

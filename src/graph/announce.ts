// Telling what is downstream of a change that is no write of a signal.
//
// It may be a false alarm, so signals-core's own notification will not do. That marks each node as told, and a node
// which a question then finds current is never refreshed, keeps the mark, and passes no later change on.
import { later, mayWakeEffects, recheckUnwatched, running } from "./delivery.js";
import { Gate } from "./gate.js";
import { type Computation, Core, Edge, Flag, globalVersion, type Source } from "./internals.js";

/**
 * The global version at which a node was outdated. Until it is checked, all below it is outdated too. Without this,
 * invalidating 1,000 rows that feed one total would walk the total's 1,000 readers each time.
 */
const outdatedAt = new WeakMap<Source, number>();

/** The sources whose effects are yet to be woken. */
let unwoken: Source[] = [];

/**
 * Adds to `nodes` what it reaches. `isNews` says that the global version has just moved. The relays of `settled` are
 * left out.
 */
function outdate(nodes: Source[], wakes: boolean, isNews?: boolean, settled?: Source): void {
  const gates: Gate[] = [];
  let reached: Set<Source> | undefined;
  for (const node of nodes) {
    for (let link = node[Core.targets]; link; link = link[Edge.nextTarget]) {
      const target = link[Edge.target] as Gate | Computation;
      if (target instanceof Gate) {
        const next = target._passesTo;
        if (!next) gates.push(target);
        else if (node !== settled) nodes.push(next);
      } else if (!(Core.targets in target)) {
        if (wakes) target[Core.notify]();
      } else if (!reached?.has(target)) {
        const isKnown = target[Core.flags] & Flag.outdated && (outdatedAt.get(target) || -1) > target[Core.checkedAt];
        if (isNews && isKnown) continue;
        target[Core.flags] |= Flag.outdated;
        outdatedAt.set(target, isNews ? globalVersion() : 0);
        reached = (reached ?? new Set()).add(target);
        nodes.push(target);
      }
    }
  }
  for (const gate of gates) gate[Core.notify](!wakes);
}

function wake(): void {
  const sources = unwoken;
  unwoken = [];
  outdate(sources, true);
}

/** Outdates everything downstream, so that reads are right at once, and wakes the effects after the other effects. */
export function outdateTargets(source: Source, isNews?: boolean): void {
  const nodes = [source];
  outdate(nodes, false, isNews);
  // All are kept, since a computed on the way may run before the wake, and stop reading `source`.
  for (const node of nodes) if (unwoken.push(node) === 1) later(wake);
}

/** Tells everything downstream that `source` may have changed. If it `isCurrent`, callers of `get()` need not know. */
export function announce(source: Source, isCurrent?: boolean): void {
  recheckUnwatched();
  if (mayWakeEffects()) {
    if (source[Core.targets]) outdate([source], true, true, isCurrent ? source : undefined);
  }
  // A running lazy may be about to gain its first reader.
  else if (source[Core.targets] || running.length) outdateTargets(source, true);
}

/** Counts as a change of a trigger, in a way that is safe during a read. */
export function fire(trigger: Source): void {
  trigger[Core.version]++;
  announce(trigger);
}

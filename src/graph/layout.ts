// The check, on first use, that each member in `internals.ts` does what this library expects of it.

import { LazyError } from "../errors.js";
import { batch } from "../peer.js";
import { ComputedNode, Core, createBatchJob, Edge, Flag, type Link, SourceNode } from "./internals.js";

let isChecked = false;

/** A computed reads a signal, subscribes to it, and hears of a write. */
function signalsFit(): boolean {
  const source = new SourceNode(0);
  const sample = new ComputedNode(() => 0);
  sample[Core.callback] = () => source.value + 1;
  sample[Core.refresh]();
  const checkedAt = sample[Core.checkedAt];
  const link = sample[Core.sources] as Link;
  // Any link will do to make it subscribe to its sources.
  sample[Core.subscribe]({ [Edge.target]: sample } as unknown as Link);
  source.value = 1;
  const wasNotified = sample[Core.flags] === (Flag.tracking | Flag.outdated | Flag.notified);
  sample[Core.refresh]();
  source[Core.unsubscribe](source[Core.targets] as Link);
  return (
    wasNotified &&
    sample[Core.value] === 2 &&
    sample[Core.checkedAt] > checkedAt &&
    sample[Core.writtenIn] === 0 &&
    link[Edge.version] === source[Core.version] &&
    `${Object.keys(link)}` === "i,S,p,n,t,e,x,r"
  );
}

/** A notified effect is queued in front of the others. */
function effectsFit(): boolean {
  const queueFirst = createBatchJob(() => {});
  const queueSecond = createBatchJob(() => {});
  return batch(() => queueFirst() && !queueSecond());
}

function fitsCore(): boolean {
  try {
    return signalsFit() && effectsFit();
  } catch {
    // A missing member is one more way for the layout to differ.
    return false;
  }
}

/** Two copies on one graph read each other's members. The build puts a hash of its short names for them here. */
const NAMES = "unshortened";

export function refuseLayout(
  subject: string,
  problem = "cannot use this @preact/signals-core. Install ^1.14.5.",
): never {
  throw new LazyError("INCOMPATIBLE_SIGNALS", subject, problem);
}

export function checkLayout(subject: string): void {
  if (isChecked) return;
  const shared = SourceNode as unknown as Record<symbol, string>;
  const key = Symbol.for("lazy-signals.members");
  shared[key] ??= NAMES;
  if (shared[key] !== NAMES) refuseLayout(subject, "met another release of lazy-signals. Install only one.");
  if (!fitsCore()) refuseLayout(subject);
  isChecked = true;
}

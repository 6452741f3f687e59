// The check, on first use, that the members in `internals.ts` are where this library expects them.
import { LazyError } from "../errors.js";
import { ComputedNode, Core, Flag, type Link, moveGlobalVersion, pulse, Signal } from "./internals.js";

let isChecked = false;

function fitsCore(): boolean {
  try {
    const sample = new ComputedNode(() => pulse.value);
    // A new computed starts one version behind.
    const before = sample[Core.checkedAt];
    moveGlobalVersion();
    sample[Core.refresh]();
    const link = sample[Core.sources] as Link;
    // Any link will do to make it subscribe to its sources.
    sample[Core.subscribe](link);
    sample[Core.notify]();
    const fits =
      sample[Core.checkedAt] === before + 2 &&
      sample[Core.flags] === (Flag.tracking | Flag.outdated | Flag.notified) &&
      sample[Core.spare] === 0 &&
      pulse[Core.targets] === link &&
      `${Object.keys(link)}` === "i,S,p,n,t,e,x,r";
    pulse[Core.unsubscribe](link);
    return fits;
  } catch {
    // A missing member is one more way for the layout to differ.
    return false;
  }
}

/** Two copies on one graph read each other's members. The build puts a hash of its short names for them here. */
const NAMES = "unshortened";

export function checkLayout(subject: string): void {
  if (isChecked) return;
  const shared = Signal as unknown as Record<symbol, string>;
  const key = Symbol.for("lazy-signals.members");
  shared[key] ??= NAMES;
  const problem =
    shared[key] === NAMES
      ? !fitsCore() && "cannot use this @preact/signals-core. Install ^1.14.5."
      : "met another release of lazy-signals. Install only one.";
  if (problem) throw new LazyError("INCOMPATIBLE_SIGNALS", subject, problem);
  isChecked = true;
}

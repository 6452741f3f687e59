// Two things about effects that signals-core's public API does not tell.
import { batch } from "../peer.js";
import { Core, createBatchJob, EffectNode, Flag, moveGlobalVersion, versionBumper } from "./internals.js";

let hasProbeRun = false;
const queueProbe = /* @__PURE__ */ createBatchJob(() => {
  hasProbeRun = true;
});

/** Whether the code on the stack runs because a write woke it. It then runs as part of the writer's call. */
export function isWakingEffects(): boolean {
  hasProbeRun = false;
  batch(queueProbe);
  // The probe runs at once unless a batch is open, and effects run only inside one.
  if (hasProbeRun) return false;
  // signals-core stamps a signal that is written in the body of a batch, and none that is written after the body.
  versionBumper[Core.writtenIn] = -1;
  try {
    moveGlobalVersion();
  } catch {
    // It refuses a write only after many rounds of effects.
    return true;
  }
  return versionBumper[Core.writtenIn] === -1;
}

/** An effect, as its owner sees it. */
export interface OwnedEffect {
  _isDisposed(): boolean;
  _dispose(): void;
}

/**
 * From now on, calls `onCreated` before each effect's first run. signals-core's `createModel` can collect effects too,
 * but does not say whether there were any, so its caller would have to keep something for each run of each lazy.
 */
export function onEffectCreated(onCreated: (effect: OwnedEffect) => void, isWanted: () => boolean): void {
  const run = EffectNode.prototype[Core.runEffect];
  EffectNode.prototype[Core.runEffect] = function (this: EffectNode) {
    // An effect runs again only for one of its sources.
    if (!this[Core.sources] && isWanted()) {
      onCreated({ _isDisposed: () => !!(this[Core.flags] & Flag.disposed), _dispose: () => this.dispose() });
    }
    run.call(this);
  };
}

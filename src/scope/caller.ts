// Whose request the running code belongs to. An effect runs inside the call of whoever woke it, so the current context
// can be trusted only outside effects, or after `runIn` has entered one on purpose.

import { isWakingEffects } from "../graph/index.js";
import { batch } from "../peer.js";
import { type Context, captureContext, enter, hasContexts, rootContext } from "./context.js";
import { currentScope } from "./owner.js";

let isEntered = false;

/** Whether the current context was chosen by `runIn` or `trustContext`. */
export const isContextChosen = (): boolean => isEntered;

/** Says that the current context is right, until the returned function is called. A batch must be open until then. */
export function trustContext(): () => void {
  const wasEntered = isEntered;
  isEntered = true;
  return () => {
    isEntered = wasEntered;
  };
}

/** Runs `run` in `context`. The effects that it wakes run afterwards, and do not take that context for theirs. */
export function runIn(context: Context | undefined, run: () => void): void {
  if (!context) run();
  else batch(() => runInOpenBatch(context, run));
}

export function runInOpenBatch(context: Context | undefined, run: () => void): void {
  const wasEntered = isEntered;
  isEntered = true;
  try {
    enter(context, run);
  } finally {
    isEntered = wasEntered;
  }
}

/** The context of the code that is calling. It is undefined in an effect that a write has woken. */
export const callerContext = (): Context | undefined =>
  hasContexts && (isEntered || !isWakingEffects()) ? captureContext() : undefined;

/** The context for something that is being made now: its family's or its store's, or else that of the caller. */
export const homeContext = (): Context | undefined => currentScope()?._context ?? callerContext() ?? rootContext;

import type { LoadContext } from "./types.js";

/**
 * All contexts share this getter. V8 keeps a getter that is written in an object literal until its next full collection,
 * and with it the whole load, and on a server the whole request.
 */
const SIGNAL: PropertyDescriptor = {
  enumerable: true,
  get(this: CallContext): AbortSignal {
    return this._getSignal();
  },
};

/** What a loader is called with. Its members are its own, so that `{ ...context }` has them all. */
export class CallContext implements LoadContext {
  declare readonly signal: AbortSignal;

  constructor(
    readonly _getSignal: () => AbortSignal,
    readonly track: LoadContext["track"],
    readonly partial: LoadContext["partial"],
  ) {
    Object.defineProperty(this, "signal", SIGNAL);
  }
}

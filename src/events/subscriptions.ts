import { checkOptions, checkType } from "../arguments.js";
import { enqueue, Queue } from "../graph/index.js";
import type { ListenOptions } from "../listenable.js";
import { homeContext, runInOpenBatch } from "../scope/caller.js";
import type { Context } from "../scope/context.js";
import { type Closable, currentOwner } from "../scope/owner.js";

export interface AnyEvent {
  type: string;
  source: unknown;
}

/** One call of `listen` or `inspect`. Stopping empties it, so that events already queued are dropped. */
export interface Subscription {
  _listener: ((event: AnyEvent) => void) | undefined;
  readonly _isDetailed: boolean;
  /** The listener runs as whoever began to listen, and not as whoever caused the event. */
  readonly _context: Context | undefined;
}

export function checkListener(subject: string, listener: unknown, options: ListenOptions | undefined): void {
  checkType(subject, "listener", listener, "function");
  checkOptions(subject, options, { detailed: "boolean" });
}

/** Returns a function that stops it, and the first time calls `onStop`. */
export function subscribe(
  subscriptions: Set<Subscription>,
  listener: (event: never) => void,
  options: ListenOptions | undefined,
  onStop: () => void,
): () => void {
  const subscription: Subscription & Closable = {
    _listener: listener as (event: AnyEvent) => void,
    _isDetailed: !!options?.detailed,
    _context: homeContext(),
    _close() {
      subscription._listener = undefined;
      if (subscriptions.delete(subscription)) onStop();
    },
  };
  subscriptions.add(subscription);
  currentOwner()?._adopt(subscription);
  return subscription._close;
}

export function deliver(subscriptions: Set<Subscription>, event: AnyEvent, isDetail?: boolean): void {
  for (const subscription of subscriptions) {
    if (isDetail && !subscription._isDetailed) continue;
    // The queues run inside a batch, which `runIn` would open once more.
    enqueue(Queue.notify, () => runInOpenBatch(subscription._context, () => subscription._listener?.(event)));
  }
}

import { checkOptions, checkType } from "../arguments.js";
import { type ListenOptions, later } from "../graph/index.js";

export interface AnyEvent {
  type: string;
  source: unknown;
}

/** One call of `listen` or `inspect`. Stopping empties it, so that events already queued are dropped. */
export interface Subscription {
  _listener?: (event: AnyEvent) => void;
  _isDetailed?: boolean;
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
  const subscription: Subscription = {
    _listener: listener as (event: AnyEvent) => void,
    _isDetailed: options?.detailed,
  };
  subscriptions.add(subscription);
  return () => {
    subscription._listener = undefined;
    if (subscriptions.delete(subscription)) onStop();
  };
}

const tell = (subscription: Subscription, event: AnyEvent): void => subscription._listener?.(event);

export function deliver(subscriptions: Set<Subscription>, event: AnyEvent, isDetail?: boolean): void {
  for (const subscription of subscriptions) if (!isDetail || subscription._isDetailed) later(tell, subscription, event);
}

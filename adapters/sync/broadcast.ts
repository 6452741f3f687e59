import { LazyError, type Transport } from "lazy-signals";

/**
 * A transport between the tabs, frames and workers of one origin, on `BroadcastChannel`.
 *
 * @example
 * const stop = syncTags(broadcastTransport("my-app"));
 */
export function broadcastTransport(name: string): Transport {
  if (typeof name !== "string") {
    throw new LazyError("INVALID_ARGUMENT", "broadcastTransport", "got an invalid name. Pass a string.");
  }
  let open: BroadcastChannel | undefined;
  return {
    send(message) {
      const channel = open ?? new BroadcastChannel(name);
      channel.postMessage(message);
      if (channel !== open) channel.close();
    },
    subscribe(onMessage, onGap) {
      const channel = new BroadcastChannel(name);
      // A page in the back/forward cache receives nothing.
      const onShow = (event: PageTransitionEvent): void => {
        if (event.persisted) onGap();
      };
      channel.onmessage = (event) => onMessage(event.data);
      channel.onmessageerror = () => onGap();
      globalThis.addEventListener?.("pageshow", onShow);
      open = channel;
      return () => {
        globalThis.removeEventListener?.("pageshow", onShow);
        channel.close();
        if (open === channel) open = undefined;
      };
    },
  };
}

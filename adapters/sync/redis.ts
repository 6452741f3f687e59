import { LazyError, type Transport } from "lazy-signals";

/** The part of a `redis` client that the transport uses. */
export interface RedisClient {
  readonly isOpen: boolean;
  readonly isReady: boolean;
  duplicate(): RedisClient;
  connect(): Promise<unknown>;
  destroy(): void;
  publish(channel: string, message: string): Promise<unknown>;
  subscribe(channel: string, listener: (message: string) => void): Promise<unknown>;
  on(event: "ready" | "error", listener: (error: unknown) => void): unknown;
  off(event: "ready" | "error", listener: (error: unknown) => void): unknown;
}

/** A transport on Redis. */
export interface RedisTransport extends Transport {
  /** Resolves when it first listens. Messages sent before that do not reach it. */
  readonly ready: Promise<void>;
}

const ignore = (): void => {};

/** Listens on a duplicate, since a subscribed connection may be unable to publish. Returns a function that closes it. */
function listenOnDuplicate(
  client: RedisClient,
  channel: string,
  onMessage: (message: string) => void,
  onListening: (afterGap: boolean) => void,
): () => void {
  const subscriber = client.duplicate();
  let isSubscribed = false;
  let hasFailed = false;
  let isClosed = false;

  function onError(error: unknown): void {
    // The client raises an error for each try to reconnect. One report is enough for an outage.
    if (!hasFailed && !isClosed) (globalThis.reportError ?? console.error)(error);
    hasFailed = true;
  }

  async function onReady(): Promise<void> {
    // After a reconnect the client has renewed the subscription by now, but only one that had been confirmed.
    const afterGap = isSubscribed || hasFailed;
    if (!isSubscribed) await subscriber.subscribe(channel, onMessage);
    isSubscribed = true;
    hasFailed = false;
    onListening(afterGap);
  }

  subscriber.on("error", onError);
  subscriber.on("ready", () => onReady().catch(onError));
  subscriber.connect().catch(onError);
  return () => {
    isClosed = true;
    if (subscriber.isOpen) subscriber.destroy();
  };
}

/**
 * A transport between processes, on Redis pub/sub through a connected `redis` client.
 *
 * @example
 * const transport = redisTransport(await createClient().connect(), "my-app:tags");
 * const stop = syncTags(transport);
 * await transport.ready;
 */
export function redisTransport(client: RedisClient, channel: string): RedisTransport {
  if (typeof client?.duplicate !== "function" || typeof channel !== "string") {
    const problem = "got an invalid client or channel. Pass a connected redis client and a channel name.";
    throw new LazyError("INVALID_ARGUMENT", "redisTransport", problem);
  }
  let markReady = ignore;
  return {
    ready: new Promise((resolve) => {
      markReady = resolve;
    }),
    send(message) {
      // The client would queue it while offline. `syncTags` keeps the tags instead, and sends them after the gap.
      if (!client.isReady) throw new Error(`Redis is not connected, so tags for "${channel}" wait until it is.`);
      return client.publish(channel, message);
    },
    subscribe(onMessage, onGap) {
      const close = listenOnDuplicate(client, channel, onMessage, (afterGap) => {
        markReady();
        if (afterGap) onGap();
      });
      // The two connections come back separately, and unsent tags can leave only once this one has.
      client.on("ready", onGap);
      // An error event that nobody listens to would end the process. The duplicate reports the outage.
      client.on("error", ignore);
      return () => {
        client.off("ready", onGap);
        client.off("error", ignore);
        close();
      };
    },
  };
}

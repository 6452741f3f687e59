import { LazyError, type Transport } from "lazy-signals";

/** The part of a `redis` client that the transport uses. */
export interface RedisClient {
  readonly isOpen: boolean;
  readonly isReady: boolean;
  duplicate(overrides?: never): RedisClient;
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

type Report = (error: unknown) => void;

interface Connection {
  readonly socket?: object;
}

/** What the `redis` package has on a client or on a cluster, beyond {@link RedisClient}. */
interface Settings {
  readonly options?: Connection;
  readonly _options?: { readonly defaults?: Connection };
  readonly pubSubNode?: { readonly client: Partial<RedisClient> };
}

/**
 * A copy of the client for listening. A quiet channel is no fault, so it has no `socketTimeout`. A plain client's copy
 * does not reconnect by itself either: redis 5 cannot close one that is connecting.
 */
function duplicate(client: RedisClient): RedisClient {
  const { options, _options: { defaults } = {} } = client as Settings;
  const quiet = (connection: Connection): object => ({ ...connection.socket, socketTimeout: undefined });
  if (defaults) return client.duplicate({ defaults: { ...defaults, socket: quiet(defaults) } } as never);
  return client.duplicate((options && { socket: { ...quiet(options), reconnectStrategy: false } }) as never);
}

/** Waits 50 ms, doubling up to a second. It does not keep the process alive. */
const pause = (failures: number): Promise<void> =>
  new Promise((resolve) => (setTimeout(resolve, Math.min(50 * 2 ** failures, 1000)) as { unref?(): void }).unref?.());

/** What a client, a cluster or a sentinel says when its pub/sub connection may have dropped. */
const TROUBLE = ["error", "node-error", "topology-change"] as "error"[];

/**
 * Listens on a duplicate, since a subscribed connection may be unable to publish. After any trouble it starts over on
 * a new one: a cluster and a sentinel reconnect without a word, and only a confirmed subscription tells that the gap
 * is over. Returns a function that closes it.
 */
function listenOnDuplicate(
  client: RedisClient,
  channel: string,
  onMessage: (message: string) => void,
  onListening: (afterGap: boolean) => void,
  report: Report,
): () => void {
  let subscriber: RedisClient;
  let isClosed = false;
  let hasFailed = false;
  let isConnecting = false;

  function noteFailure(error: unknown): void {
    // The client raises an error for each try to reconnect. One report is enough for an outage.
    if (!hasFailed && !isClosed && error instanceof Error) report(error);
    hasFailed = true;
  }

  // A sentinel's `destroy` is asynchronous, and a closed client's throws.
  const close = async (): Promise<void> => void (subscriber.isOpen && (await subscriber.destroy()));

  async function listenUntilTrouble(): Promise<void> {
    subscriber = duplicate(client);
    subscriber.on("error", noteFailure);
    isConnecting = true;
    await subscriber.connect().finally(() => {
      isConnecting = false;
    });
    if (isClosed) return;
    let onTrouble: Report = ignore;
    const trouble = new Promise((resolve) => {
      onTrouble = resolve;
    });
    for (const event of TROUBLE) subscriber.on(event, onTrouble);
    const subscribed = subscriber.subscribe(channel, onMessage);
    // A cluster of redis 5.0 does not pass on the errors of the connection that it listens on.
    (subscriber as Settings).pubSubNode?.client.on?.("error", onTrouble);
    if (await Promise.race([subscribed.then(() => false), trouble])) return;
    onListening(hasFailed);
    hasFailed = false;
    noteFailure(await trouble);
  }

  async function keepListening(): Promise<void> {
    for (let failures = 0; !isClosed; failures++) {
      const startedAt = Date.now();
      await listenUntilTrouble().catch(noteFailure);
      hasFailed = true;
      await close().catch(ignore);
      if (Date.now() - startedAt > 5000) failures = 0;
      await pause(failures);
    }
  }

  void keepListening();
  return () => {
    isClosed = true;
    // On redis 5, closing a client while it connects leaves its socket open. The loop closes it afterwards.
    if (!isConnecting || !(subscriber as Settings).options) close().catch(ignore);
  };
}

/**
 * A transport between processes, on Redis pub/sub through a connected client, cluster or sentinel of the `redis` package.
 *
 * @example
 * const transport = redisTransport(await createClient().connect(), "my-app:tags");
 * const stop = syncTags(transport);
 * await transport.ready;
 */
export function redisTransport(client: RedisClient, channel: string): RedisTransport {
  if ("getSentinelNode" in Object(client) && !client.duplicate) {
    throw new LazyError("INVALID_ARGUMENT", "redisTransport", "cannot use this sentinel. Install redis 6 or later.");
  }
  if (typeof client?.duplicate !== "function" || typeof channel !== "string") {
    const problem = "got an invalid client or channel. Pass a connected redis client and a channel name.";
    throw new LazyError("INVALID_ARGUMENT", "redisTransport", problem);
  }
  if (!client.destroy) {
    throw new LazyError("INVALID_ARGUMENT", "redisTransport", "cannot use this client. Install redis 5 or later.");
  }
  let markReady = ignore;
  let listeners = 0;
  let report: Report = console.error;

  /** A healthy connection can refuse a command, as during a slow script. No "ready" follows that, so this tries again. */
  async function publish(message: string): Promise<void> {
    for (let failures = 0; ; failures++) {
      try {
        await client.publish(channel, message);
        return;
      } catch (error) {
        if (!listeners || client.isReady === false) throw error;
        if (!failures) report(error);
        await pause(failures);
      }
    }
  }

  return {
    ready: new Promise((resolve) => {
      markReady = resolve;
    }),
    send(message) {
      // The client would queue it while offline. `syncTags` keeps the tags instead, and sends them after the gap.
      if (client.isReady === false)
        throw new Error(`Redis is not connected, so tags for "${channel}" wait until it is.`);
      return publish(message);
    },
    subscribe(onMessage, onGap, onError) {
      report = onError ?? report;
      const onListening = (afterGap: boolean): void => {
        markReady();
        if (afterGap) onGap();
      };
      const close = listenOnDuplicate(client, channel, onMessage, onListening, report);
      listeners++;
      // The two connections come back separately, and unsent tags can leave only once this one has.
      client.on("ready", onGap);
      // An error event that nobody listens to would end the process. The duplicate reports the outage.
      client.on("error", ignore);
      return () => {
        listeners--;
        client.off("ready", onGap);
        client.off("error", ignore);
        close();
      };
    },
  };
}

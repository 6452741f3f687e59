import { checkType } from "../arguments.js";
import { attempt, report } from "../errors.js";
import { isInspected } from "../status/observers.js";
import { invalidateLocally, tagSenders } from "../tags/invalidate.js";
import { invalidatingAs } from "../tags/invalidator.js";
import { decode, EVERY_TAG, encode, type Message } from "./message.js";

/** Carries the messages of {@link syncTags}. */
export interface Transport {
  /** Fails by throwing, or by returning a promise that rejects. Those tags are sent again after the next gap. */
  send(message: string): unknown;
  /**
   * Calls `onGap` once it is connected again after it may have missed messages, and `onError` with an error that has no
   * caller. Returns a function that stops it.
   */
  subscribe(onMessage: (message: string) => void, onGap: () => void, onError?: (error: unknown) => void): () => void;
}

/** Past this many, unsent tags turn into "every tag", so that an outage of any length takes bounded memory. */
const MOST_UNSENT_TAGS = 1000;

function invalidateForOthers(tags?: readonly string[]): void {
  invalidatingAs(isInspected() ? { kind: "syncTags" } : undefined, () => invalidateLocally(tags));
}

/** Sends one message at a time, and gathers the tags that come up meanwhile. */
function createOutbox(transport: Transport, sender: string): (tags: Message["tags"]) => void {
  let unsent: Set<string> | typeof EVERY_TAG = new Set();
  let isSending = false;
  let isFailing = false;

  function keep(tags: Message["tags"]): void {
    if (tags === EVERY_TAG) unsent = tags;
    else if (unsent !== EVERY_TAG) for (const tag of tags) unsent.add(tag);
    if (unsent !== EVERY_TAG && unsent.size > MOST_UNSENT_TAGS) unsent = EVERY_TAG;
  }

  function flush(): void {
    const tags = unsent === EVERY_TAG ? unsent : [...unsent];
    if (isSending || !tags.length) return;
    unsent = new Set();
    isSending = true;
    const onSent = (): void => {
      isSending = isFailing = false;
      flush();
    };
    const onFailed = (error: unknown): void => {
      keep(tags);
      // One report is enough for an outage.
      if (!isFailing) report(error);
      isSending = false;
      isFailing = true;
    };
    try {
      const result = transport.send(encode({ sender, tags })) as PromiseLike<unknown> | undefined;
      if (result?.then) result.then(onSent, onFailed);
      else onSent();
    } catch (error) {
      onFailed(error);
    }
  }

  return (tags) => {
    keep(tags);
    flush();
  };
}

/**
 * Shares `invalidateTags` calls with other tabs or processes. Returns a function that stops it.
 *
 * @example
 * import { broadcastTransport } from "lazy-signals/sync";
 * const stop = syncTags(broadcastTransport("my-app"));
 */
export function syncTags(transport: Transport): () => void {
  checkType("syncTags", "transport.send", transport?.send, "function");
  checkType("syncTags", "transport.subscribe", transport.subscribe, "function");
  // `randomUUID` is missing on pages that are not served securely.
  const sender = crypto.getRandomValues(new Uint32Array(3)).join("-");
  const share = createOutbox(transport, sender);
  let isStopped = false;

  function receive(text: string): void {
    const message = decode(text);
    if (message.sender !== sender) invalidateForOthers(message.tags === EVERY_TAG ? undefined : message.tags);
  }

  function recover(): void {
    share([]);
    invalidateForOthers();
  }

  const unsubscribe = transport.subscribe(
    (text) => isStopped || attempt(() => receive(text)),
    () => isStopped || attempt(recover),
    report,
  );
  tagSenders.add(share);
  return () => {
    isStopped = true;
    if (tagSenders.delete(share)) unsubscribe();
  };
}

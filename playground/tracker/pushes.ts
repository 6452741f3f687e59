// What the server pushes. A browser allows six connections to a host, so one tab holds the stream and tells the others.
import { syncTags } from "lazy-signals";
import type { Push } from "./model.js";
import { network, TAB } from "./network.js";

const NAME = "tracker pushes";

/** Calls `onPush` with each push. Returns a function that asks for one with the present revision. */
function shareStream(onPush: (push: Push) => void): () => void {
  const tabs = new BroadcastChannel(NAME);
  /** Set in the tab that holds the stream. */
  let revision: string | undefined;

  function tellAll(push: Push): void {
    revision = push.to;
    tabs.postMessage(push);
    onPush(push);
  }
  function connect(): void {
    const events = new EventSource("/api/events");
    events.onmessage = ({ data }) => tellAll(JSON.parse(data));
    events.onerror = () => {
      events.close();
      setTimeout(connect, 500);
    };
  }
  const tellRevision = (): unknown => revision && tellAll({ from: revision, to: revision });

  tabs.onmessage = ({ data }) => (data === "ask" ? tellRevision() : onPush(data));
  // The lock goes to another tab when this one closes.
  navigator.locks.request(NAME, () => new Promise(connect));
  return () => tellRevision() ?? tabs.postMessage("ask");
}

/** Invalidates the pushed tags, and hands over the pushed rows. `revision` is that of the data which the page has. */
export function followPushes(revision: string, onRow: (push: Push) => void): void {
  let known: string | undefined = revision;
  syncTags({
    // The server tells the other tabs.
    send() {},
    subscribe(onMessage, onGap) {
      const askForRevision = shareStream((push) => {
        if (network.peek() === "off" || push.to === known) return;
        if (push.from !== known) onGap();
        known = push.to;
        if (push.sender === TAB) return;
        if (push.row) onRow(push);
        if (push.tags) onMessage(JSON.stringify({ version: 1, sender: "server", tags: push.tags }));
      });
      // After the network was off, the gap also retries the loads that failed meanwhile.
      return network.subscribe((mode) => {
        if (mode === "off") known = undefined;
        else askForRevision();
      });
    },
  });
}

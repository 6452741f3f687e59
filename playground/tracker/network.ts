// The network as the page's switch makes it: requests, and the tags that the server pushes.
import { signal } from "lazy-signals";
import { observeValue } from "lazy-signals/rxjs";
import { NEVER, Observable, retry, switchMap } from "rxjs";
import type { Fetch } from "./api.js";

export const NETWORKS = ["normal", "slow", "flaky", "off"] as const;
export const network = signal<(typeof NETWORKS)[number]>("normal");

export const fetchOverNetwork: Fetch = async (path, init) => {
  const mode = network.peek();
  if (mode === "slow") await new Promise((resolve) => setTimeout(resolve, 1500));
  const lost = new Error("The server could not be reached.");
  if (mode === "off" || (mode === "flaky" && Math.random() < 0.4)) throw lost;
  return fetch(path, init).catch((error) => Promise.reject(init.signal?.aborted ? error : lost));
};

/** The tags of each change since `revision`. When some may have been missed, the server sends "server" in their place. */
export function pushedTags(revision: string): Observable<string[]> {
  let since = revision;
  const connection = new Observable<string[]>((subscriber) => {
    const events = new EventSource(`/api/events?since=${since}`);
    // A later connection names no revision, so it always begins with "server". That also retries what failed meanwhile.
    since = "";
    events.onmessage = ({ data }) => subscriber.next(JSON.parse(data));
    events.onerror = (error) => subscriber.error(error);
    return () => events.close();
  });
  return observeValue(() => network.value === "off").pipe(
    switchMap((isOff) => (isOff ? NEVER : connection.pipe(retry({ delay: 500 })))),
  );
}

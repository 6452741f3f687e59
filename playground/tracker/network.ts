// The network as the page's switch makes it.
import { signal } from "lazy-signals";
import type { Fetch } from "./api.js";

export const NETWORKS = ["normal", "slow", "flaky", "off"] as const;
export const network = signal<(typeof NETWORKS)[number]>("normal");

/** Names this tab to the server, so that it can ignore the pushes about its own writes. */
export const TAB = crypto.randomUUID();

export const fetchOverNetwork: Fetch = async (path, init) => {
  const mode = network.peek();
  if (mode === "slow") await new Promise((resolve) => setTimeout(resolve, 1500));
  // A durable call takes a `TypeError` for a network error, as `fetch` throws one.
  const lost = new TypeError("The server could not be reached.");
  if (mode === "off" || (mode === "flaky" && Math.random() < 0.4)) throw lost;
  const headers = { ...init.headers, "x-tab": TAB };
  return fetch(path, { ...init, headers }).catch((error) => Promise.reject(init.signal?.aborted ? error : lost));
};

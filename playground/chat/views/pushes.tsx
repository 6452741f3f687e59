"use client";

import { revalidate } from "lazy-signals";
import { useEffect } from "react";
import { useStore } from "../store-context";

/** The number of the last change that each store has had. */
const received = new WeakMap<object, number>();

/** Feeds the store every change after `since`, which is when the server read this page's data. */
export function Pushes({ since }: { since: number }): null {
  const store = useStore();
  useEffect(() => {
    let events: EventSource | undefined;
    let timer: ReturnType<typeof setTimeout> | undefined;
    received.set(store, Math.min(received.get(store) ?? since, since));

    function disconnect(): void {
      clearTimeout(timer);
      events?.close();
    }
    function connect(): void {
      disconnect();
      // A browser allows six connections to a host, so a hidden tab holds none. It catches up when it is shown.
      if (document.hidden || !navigator.onLine) return;
      events = new EventSource(`/pushes?user=${store.me}&since=${received.get(store)}`);
      // The pushes keep the rest up to date, so this loads only what has failed.
      events.onopen = () => revalidate(store, { olderThan: Infinity });
      events.onmessage = ({ data, lastEventId }) => {
        received.set(store, Number(lastEventId));
        store.receive(JSON.parse(data));
      };
      events.onerror = () => {
        disconnect();
        timer = setTimeout(connect, 2000);
      };
    }

    const listening = new AbortController();
    for (const type of ["visibilitychange", "online", "offline"]) addEventListener(type, connect, listening);
    connect();
    return () => {
      listening.abort();
      disconnect();
    };
  }, [store, since]);
  return null;
}

"use client";

import { storeContext, useResult } from "lazy-signals/react";
import { createStore } from "./store";

const { StoreProvider, useStore, Hydrate } = storeContext(() => createStore("the browser"));

export function Greeting() {
  const { user, feed } = useStore();
  return <p>{`From ${useResult(user).value}: ${useResult(feed).items}`}</p>;
}

export { Hydrate, StoreProvider };

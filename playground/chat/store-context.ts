"use client";

import { storeContext } from "lazy-signals/react";
import { browserApi } from "./api";
import { createStore } from "./store";

const { StoreProvider, useStore, Hydrate } = storeContext((me: number) => createStore(me, browserApi(me)));

export { Hydrate, StoreProvider, useStore };

export { type DehydrateOptions, dehydrate } from "./dehydrate.js";
export { hydrate, type PreparedHydration, prepareHydration } from "./hydration/hydrate.js";
export type { AsyncItemStorage, KeyValueStorage, WebStorage } from "./persist/backend.js";
export { type Persistence, type PersistOptions, persist } from "./persist/persist.js";

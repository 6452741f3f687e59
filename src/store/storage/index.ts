export type { KeyValueStorage, WebStorage } from "./backend.js";
export { type DehydrateOptions, dehydrate } from "./dehydrate.js";
export { hydrate } from "./hydrate.js";
export { type Persistence, type PersistOptions, persist } from "./persist.js";

export type { ResultOptions } from "../common/result.js";
export { useResult } from "./use-result.js";
export { useSuspenseValue } from "./use-suspense-value.js";
export { useValue } from "./use-value.js";

export type { ResultOptions } from "../common/result.js";
export { useResult } from "./use-result.js";
export { useValue } from "./use-value.js";

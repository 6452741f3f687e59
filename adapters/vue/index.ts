export type { ResultOptions, ShownResult } from "../common/result.js";
export { type Field, type FieldProps, useField } from "./use-field.js";
export { useResult } from "./use-result.js";
export { useValue } from "./use-value.js";

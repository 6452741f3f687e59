"use client";

export type { ResultOptions, ShownResult } from "../common/result.js";
export { type HydrateProps, type StoreContext, type StoreProviderProps, storeContext } from "./store-context.js";
export { type Field, type FieldProps, useField } from "./use-field.js";
export { useResult } from "./use-result.js";
export { useSuspenseValue } from "./use-suspense-value.js";
export { useValue } from "./use-value.js";

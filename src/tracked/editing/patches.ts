import type { Plain } from "../../kinds.js";
import { own } from "../paths.js";
import type { Change, JsonPatchOperation } from "../types.js";

export function toPatch(changes: readonly Change[], snapshot: Plain): Plain {
  const keys = changes.map(({ path }) => path[0] as string);
  return Object.freeze(Object.fromEntries(keys.map((key) => [key, own(snapshot, key) ?? null])));
}

export function toJsonPatch(changes: readonly Change[]): JsonPatchOperation[] {
  return changes.map(({ path: keys, from, to }) => {
    const path = keys.map((key) => `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
    // Adding or removing in an array would shift the items after it. JSON writes a missing item as null.
    if (typeof keys.at(-1) === "number") return { op: "replace", path, value: to ?? null };
    return to === undefined ? { op: "remove", path } : { op: from === undefined ? "add" : "replace", path, value: to };
  });
}

import { type Source, versionOf } from "../../graph/index.js";
import { type Resource, SEEDED } from "../../load/resource.js";
import type { Signal } from "../../peer.js";
import type { TrackedRecord } from "../../tracked/record.js";
import { restoreDraft } from "../../tracked/saved.js";
import type { Thing } from "../walk.js";
import type { Entry } from "./entries.js";

/** Puts a stored entry into its thing, unless the page has written, edited or loaded that first. Returns whether it did. */
export function restore(thing: Thing, entry: Entry, age: number): boolean {
  if (entry.kind === "record") return restoreDraft(thing as TrackedRecord, entry);
  if (entry.kind === "signal") {
    if (versionOf(thing as Source)) return false;
    (thing as Signal).value = entry.value;
    return true;
  }
  const seed = {
    _kind: "seed",
    _value: entry.value,
    _readAt: SEEDED,
    _age: age,
    _detail: "restored",
    _window: entry.window,
  } as const;
  return (thing as Resource<unknown>)._put(seed);
}

import { type Signal, writesOf } from "../../graph/index.js";
import type { AsyncFace } from "../../load/face.js";
import type { RecordState } from "../../tracked/state.js";
import type { Thing } from "../walk.js";
import type { Entry } from "./entries.js";

/** Puts a stored entry into its thing, unless the page has written, edited or loaded that first. Returns whether it did. */
export function restore(thing: Thing, entry: Entry, age: number): boolean {
  if (entry.kind === "signal") {
    if (writesOf(thing)) return false;
    (thing as Signal).value = entry.value;
  } else if (entry.kind === "record") {
    const record = thing as RecordState;
    if (record._differs() || record._removal || record._saves[0] || record._savedAt) return false;
    const present = record._baseline;
    // A record that starts from the same placeholder as last time has no newer baseline. One made from a load has.
    const hasNewer = present !== record._initial || !record._equal(present, entry.initial);
    record._change(() => {
      record._restore(entry.baseline, entry.value, !!entry.isNew, !!entry.isDeleted);
      if (hasNewer) record._rebase(record._freeze(present));
    });
  } else {
    const lazy = thing as AsyncFace<unknown>;
    if (lazy._node._hasValue()) return false;
    lazy._seed(entry.value, "restored", age);
  }
  return true;
}

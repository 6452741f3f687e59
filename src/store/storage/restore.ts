import { type Signal, writesOf } from "../../graph/index.js";
import type { AsyncFace } from "../../load/face.js";
import type { RecordState } from "../../tracked/state.js";
import type { Thing } from "../walk.js";
import type { Entry } from "./entries.js";

/** Gives a record the state that was written down. Must be called in a change of it. */
export function restoreRecord(record: RecordState, entry: Extract<Entry, { kind: "record" }>): void {
  const [baseline, data] = [record._freeze(entry.baseline), record._freeze(entry.value)];
  // By way of the baseline, so that each of its rows has a live object for a revert to bring back.
  record._become(baseline);
  record._become(data);
  record._setBaseline(baseline);
  record._setLife(!!entry.isNew, entry.isDeleted ? "deleted" : undefined);
}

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
      restoreRecord(record, entry);
      if (hasNewer) record._rebase(record._freeze(present));
    });
  } else {
    const lazy = thing as AsyncFace<unknown>;
    if (lazy._node._hasValue()) return false;
    lazy._seed(entry.value, "restored", age);
  }
  return true;
}

// All that storage may know of a record.
import type { Source } from "../graph/index.js";
import type { Plain } from "../kinds.js";
import type { Part } from "../scope/part.js";
import { CONTENT } from "./editing/contents.js";
import type { TrackedRecord } from "./record.js";

/** A record's state. The field names are part of the stored formats. */
export interface SavedRecord {
  value: Plain;
  baseline: Plain;
  /** Its first baseline. */
  initial?: Plain;
  isNew: boolean;
  isDeleted: boolean;
}

export const isRecord = (thing: unknown): thing is TrackedRecord => (thing as Part | undefined)?._kind === "record";

/** Undefined for a record that is gone. */
export function saveRecord(record: TrackedRecord): SavedRecord | undefined {
  const { _baseline: baseline, _isNew: isNew, _removal: removal } = record;
  return removal === "purged" ? undefined : { value: record._present(), baseline, isNew, isDeleted: !!removal };
}

/** Gives a record the state that was written down. */
export function replaceRecord(record: TrackedRecord, saved: SavedRecord): void {
  const [baseline, data] = [record._freeze(saved.baseline), record._freeze(saved.value)];
  record._change(() => {
    // By way of the baseline, so that each of its rows has a live object for a revert to bring back.
    record._become(baseline);
    record._become(data);
    record._setBaseline(baseline);
    record._setLifeCycle(!!saved.isNew, saved.isDeleted ? "deleted" : undefined);
  });
}

/** Gives a record a stored draft, unless the page has edited or saved it first. Returns whether it did. */
export function restoreDraft(record: TrackedRecord, saved: SavedRecord): boolean {
  if (record._differs() || record._removal || !record._syncing._saves._isEmpty() || record._syncing._savedAt)
    return false;
  const present = record._baseline;
  // A record that starts from the same placeholder as last time has no newer baseline. One made from a load has.
  const hasNewer = present !== record._initial || !record._equal(present, saved.initial);
  record._change(() => {
    replaceRecord(record, saved);
    if (hasNewer) record._syncing._rebase(record._freeze(present));
  });
  return true;
}

/** Something that differs once the page has edited the record. It is 0 until anyone has. */
export function editMarkOf(record: TrackedRecord): unknown {
  if (!record._syncing._saves._isEmpty() || record._removal) return NaN;
  return record._baseline === record._initial && !record._differs() ? 0 : record._present();
}

/** Sources that change whenever anything in the record does. */
export const sourcesOfRecord = ({ _root: root, _cells: cells }: TrackedRecord): Source[] => [
  root._track(CONTENT, true),
  cells._track("original", true),
  cells._track("status", true),
];

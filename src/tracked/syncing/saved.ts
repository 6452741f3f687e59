// All that storage may know of a record: writing its state down, and taking such a state in.
import type { Source } from "../../graph/index.js";
import type { Plain } from "../../kinds.js";
import type { Part } from "../../scope/part.js";
import { CONTENT } from "../editing/contents.js";
import type { TrackedRecord } from "../record.js";
import { anchorAt, fieldOf, pathOf } from "../rows/anchors.js";
import { markNewRows, recognize } from "../rows/matching.js";
import { merge } from "../rows/merge.js";

/** A conflict, by its path in the saved `value`. */
export interface SavedConflict {
  path: (string | number)[];
  base: unknown;
  theirs: unknown;
  isRemovedRow?: boolean | undefined;
  isBetweenDrafts?: boolean | undefined;
}

/** A record's state. The field names are part of the stored formats. */
export interface SavedRecord {
  value: Plain;
  baseline: Plain;
  isNew: boolean;
  isDeleted: boolean;
  // Only a draft has the rest.
  /** Its first baseline. */
  initial?: Plain | undefined;
  /** When the server had the baseline, by `Date.now`. */
  baselineTime?: number | undefined;
  conflicts?: SavedConflict[] | undefined;
  /** What was sent by saves that failed or got no answer. */
  unanswered?: Plain[] | undefined;
}

export const isRecord = (thing: unknown): thing is TrackedRecord => (thing as Part | undefined)?._kind === "record";

/** Undefined for a record that is gone. */
export function saveRecord(record: TrackedRecord): SavedRecord | undefined {
  const { _baseline: baseline, _isNew: isNew, _removal: removal } = record;
  return removal === "purged" ? undefined : { value: record._present(), baseline, isNew, isDeleted: !!removal };
}

/** As `saveRecord`, with all that it takes to go on editing after a reload. */
export function saveDraft(record: TrackedRecord): SavedRecord | undefined {
  const { _syncing: syncing } = record;
  const saved = saveRecord(record);
  const conflicts = syncing._conflicts._entries.map((entry) => ({
    path: pathOf(entry._anchor),
    base: entry._base,
    theirs: entry._theirs,
    isRemovedRow: entry._isRemovedRow,
    isBetweenDrafts: entry._isBetweenDrafts,
  }));
  const unanswered = syncing._possiblySent();
  return saved && { ...saved, initial: record._initial, baselineTime: syncing._baselineTime, conflicts, unanswered };
}

function takeConflicts(record: TrackedRecord, conflicts: SavedRecord["conflicts"], value: Plain): void {
  const freeze = (part: unknown): unknown => record._freeze({ part }).part;
  record._syncing._conflicts._add(
    (conflicts ?? []).map((conflict) => ({
      _anchor: anchorAt(record._root, value, conflict.path)._anchor,
      _base: freeze(conflict.base),
      _theirs: freeze(conflict.theirs),
      _isRemovedRow: conflict.isRemovedRow,
      _isBetweenDrafts: conflict.isBetweenDrafts,
    })),
  );
}

/** Gives a record the state that was written down. */
export function replaceRecord(record: TrackedRecord, saved: SavedRecord): void {
  const { _syncing: syncing } = record;
  const [baseline, data] = [record._freeze(saved.baseline), record._freeze(saved.value)];
  const unanswered = (saved.unanswered ?? []).map((sent) => record._freeze(sent));
  record._change(() => {
    // By way of the earlier states, so that each of their rows has a live object for a revert or a rebase to find.
    for (const state of [baseline, ...unanswered, data]) record._become(state);
    for (const sent of unanswered) markNewRows(baseline, sent, record._idFields);
    record._setBaseline(baseline);
    record._setLifeCycle(!!saved.isNew, saved.isDeleted ? "deleted" : undefined);
    syncing._baselineTime = saved.baselineTime;
    syncing._unanswered = unanswered;
    takeConflicts(record, saved.conflicts, data);
  }, false);
}

/** Whether the record's own baseline is later than the draft's. */
function hasLaterBaseline(record: TrackedRecord, draft: SavedRecord): boolean {
  const time = record._syncing._baselineTime;
  if (time !== undefined) return time >= (draft.baselineTime ?? 0) || !!record._followers._hasLoaded();
  // A record that follows a lazy begins from a placeholder, and a new one has nothing from the server.
  if (record._followers._all.size || draft.isNew) return false;
  // One that starts from the same data as last time has no later baseline. One that was made from a load has.
  return record._baseline !== record._initial || !record._equal(record._baseline, draft.initial);
}

/** Takes in a stored draft. If the record has edits too, both are kept: they are merged on the later baseline. */
export function restoreDraft(record: TrackedRecord, draft: SavedRecord): void {
  const { _syncing: syncing } = record;
  const later = hasLaterBaseline(record, draft) && { _baseline: record._baseline, _time: syncing._baselineTime };
  const isUntouched =
    !record._differs() &&
    !record._removal &&
    !syncing._sending &&
    !syncing._conflicts._entries.length &&
    !syncing._unanswered.length &&
    !syncing._savedAt;
  // Another record of the same kind can rebase the draft without touching this one.
  const other = isUntouched ? record : new (record.constructor as typeof TrackedRecord)({}, record._options);
  record._change(() => {
    replaceRecord(other, draft);
    if (later) other._change(() => other._syncing._rebase(other._freeze(later._baseline), false, later._time), false);
    if (other !== record) mergeDraft(record, saveDraft(other) as SavedRecord, !later);
  }, false);
}

function mergeDraft(record: TrackedRecord, draft: SavedRecord, takesItsBaseline: boolean): void {
  const { _syncing: syncing, _idFields: idFields } = record;
  if (takesItsBaseline) {
    const unanswered = syncing._unanswered;
    syncing._rebase(record._freeze(draft.baseline));
    syncing._baselineTime = draft.baselineTime;
    syncing._unanswered = unanswered;
  }
  const { _baseline: base } = record;
  const theirs = record._freeze(draft.value);
  // An edit beats a delete.
  const staysDeleted = record._removal
    ? draft.isDeleted || record._equal(base, theirs)
    : draft.isDeleted && !record._differs();
  recognize(base, theirs, idFields);
  const sides = { _base: base, _mine: record._present(), _theirs: theirs, _sent: base };
  const { _merged: merged, _conflicts: found } = merge(sides, record, { _byRows: record._mergesRows });
  record._become(merged);
  record._setLifeCycle(record._isNew && draft.isNew, staysDeleted ? "deleted" : undefined);
  for (const disagreement of found) {
    const entry = { ...disagreement, _isBetweenDrafts: true };
    const wasRemovedHere = entry._isRemovedRow || fieldOf(entry._anchor) === undefined;
    if (wasRemovedHere) syncing._conflicts._resolve(entry, "theirs");
    else if (entry._theirs !== undefined) syncing._conflicts._add([entry]);
  }
  takeConflicts(record, draft.conflicts, theirs);
  for (const stored of draft.unanswered ?? []) {
    const sent = record._freeze(stored);
    recognize(record._present(), sent, idFields);
    markNewRows(base, sent, idFields);
    syncing._unanswered = [...syncing._unanswered, sent];
  }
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

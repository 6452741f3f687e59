import { checkOptions, checkType } from "../arguments.js";
import { LazyError } from "../errors.js";
import { emit, untracked } from "../graph/index.js";
import { isPlain, type Plain } from "../kinds.js";
import { nextMoment } from "../lazy/moments.js";
import { listChanges } from "./differences.js";
import { toJsonPatch, toPatch } from "./patches.js";
import { isUnder, showPath, toKeyLists } from "./paths.js";
import { graftAll } from "./rows/graft.js";
import { markNewRows } from "./rows/matching.js";
import type { RecordState } from "./state.js";
import type { Conflict, SaveOptions, SaveRequest } from "./types.js";
import { validate } from "./validation.js";

/** Begins a save, if there is anything to send, and returns that. */
function begin(record: RecordState, only: string[][] | undefined): SaveRequest<Plain> | undefined {
  const status = record._removal ?? (record._isNew ? "new" : "dirty");
  const present = record._root._takeSnapshot();
  const snapshot = only ? graftAll(record._baseline, present, only, record._idFields) : present;
  const changes = listChanges(record, record._baseline, snapshot);
  if (status === "purged" || (status === "dirty" && !changes.length)) return undefined;
  const problems = validate(record.name, status === "deleted" ? undefined : record._schema, snapshot)
    .filter((issue) => isUnder(issue.path, only))
    .map((issue) => `${issue.message} at ${showPath(issue.path)}`);
  if (problems.length) {
    throw new LazyError(
      "INVALID_DATA",
      record.name,
      `is not valid: ${problems.join("; ")}. Fix its issues, then save.`,
    );
  }
  const hasNewRows = markNewRows(record._isNew ? undefined : record._baseline, snapshot, record._idFields);
  record._sending = [record._baseline, hasNewRows];
  record._lastSent = snapshot;
  record._cells._ring("status");
  emit(record, "saving", undefined, true);
  return { status, changes, snapshot, patch: toPatch(changes, snapshot), toJsonPatch: () => toJsonPatch(changes) };
}

function commit(record: RecordState, request: SaveRequest<Plain>): void {
  emit(record, "saved");
  record._savedAt = nextMoment();
  for (const tell of record._onSaved) tell();
  if (request.status === "deleted") {
    // If the delete was undone meanwhile, the record now exists only here.
    record._setLife(true, record._removal && "purged");
  } else {
    record._setBaseline(record._baselineOnceSaved());
    record._setLife(false, record._removal);
  }
}

export async function save(
  record: RecordState,
  send: (request: SaveRequest<Plain>) => unknown,
  options: SaveOptions | undefined,
): Promise<Conflict[]> {
  checkType(record.name, "send", send, "function");
  checkOptions(record.name, options, { only: "", rebase: "boolean" });
  const only = toKeyLists(record.name, options?.only);
  const saves = record._saves;

  function leaveQueue(): void {
    record._sending = undefined;
    saves.shift();
    saves[0]?.();
    record._cells._ring("status");
  }

  const turn = new Promise<void>((start) => saves.push(start));
  // With no save ahead it starts at once, so that it sends the data as they are at the call.
  if (saves.length > 1) await turn;

  const conflictsWhenSent = new Set<object>(record._conflicts._pins);
  let request: SaveRequest<Plain> | undefined;
  let answer: unknown;
  try {
    request = record._change(() => begin(record, only));
    if (request) answer = await untracked(() => send({ ...(request as SaveRequest<Plain>) }));
  } catch (error) {
    record._change(() => {
      if (request) emit(record, "saveFailed", { error }, true);
      // It was deleted during its first save, so there is nothing on the server to delete.
      if (record._isNew && record._removal) record._setLife(true, "purged");
      leaveQueue();
    });
    throw error;
  }

  return record._change(() => {
    if (request) commit(record, request);
    record._endConflicts((path, pin) => conflictsWhenSent.has(pin) && isUnder(path, only));
    leaveQueue();
    // An empty body, or the `Response` itself, is no record. A record of a class may be answered with another.
    const prototype = Object.getPrototypeOf(record._root._raw);
    const hasAnswer = options?.rebase && (isPlain(answer) || (!!answer && Object.getPrototypeOf(answer) === prototype));
    if (!hasAnswer || request?.status === "deleted" || record._removal === "purged") return [];
    return record._rebase(Object.freeze({ ...record._baseline, ...record._freeze(answer) }), true);
  });
}

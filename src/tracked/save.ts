import { checkOptions, checkType } from "../arguments.js";
import { LazyError } from "../errors.js";
import { emit, untracked } from "../graph/index.js";
import type { Plain } from "../kinds.js";
import { toJsonPatch, toPatch } from "./patches.js";
import { graftAll, showPath, toKeyLists } from "./paths.js";
import type { RecordState } from "./state.js";
import type { Conflict, SaveOptions, SaveRequest } from "./types.js";
import { validate } from "./validation.js";

function checkValid(record: RecordState, snapshot: Plain, only: string[][] | undefined): void {
  const problems = validate(record.name, record._schema, snapshot)
    .filter((issue) => only?.some((path) => path.every((key, depth) => key === `${issue.path[depth]}`)) ?? true)
    .map((issue) => `${issue.message} at ${showPath(issue.path)}`);
  if (problems.length) {
    throw new LazyError(
      "INVALID_DATA",
      record.name,
      `is not valid: ${problems.join("; ")}. Fix its issues, then save.`,
    );
  }
}

/** What to send now, if anything. */
function prepare(record: RecordState, only: string[][] | undefined): SaveRequest<Plain> | undefined {
  const status = record._removal ?? (record._isNew ? "new" : "dirty");
  const present = record._root._takeSnapshot();
  const snapshot = only ? graftAll(record._baseline, present, only) : present;
  const changes = record._changesTo(snapshot);
  if (status === "purged" || (status === "dirty" && !changes.length)) return undefined;
  if (status !== "deleted") checkValid(record, snapshot, only);
  return { status, changes, snapshot, patch: toPatch(changes, snapshot), toJsonPatch: () => toJsonPatch(changes) };
}

function commit(record: RecordState, request: SaveRequest<Plain>, baselineWhenSent: Plain): void {
  emit(record, "saved");
  if (request.status === "deleted") {
    // If the delete was undone meanwhile, the record now exists only here.
    record._setLife(true, record._removal && "purged");
  } else {
    // A rebase or `markClean` may have moved the baseline meanwhile, and then only the sent paths move.
    record._setBaseline(record._baseline === baselineWhenSent ? request.snapshot : record._baselineOnceSaved());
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

  const baselineWhenSent = record._baseline;
  let request: SaveRequest<Plain> | undefined;
  let answer: unknown;
  try {
    request = record._change(() => {
      record._sending = prepare(record, only);
      if (record._sending) record._cells._ring("status");
      return record._sending;
    });
    if (request) answer = await untracked(() => send({ ...(request as SaveRequest<Plain>) }));
  } catch (error) {
    record._change(() => {
      // It was deleted during its first save, so there is nothing on the server to delete.
      if (record._isNew && record._removal) record._setLife(true, "purged");
      leaveQueue();
    });
    throw error;
  }

  return record._change(() => {
    if (request) commit(record, request, baselineWhenSent);
    leaveQueue();
    const hasAnswer = options?.rebase && answer !== undefined && answer !== null;
    if (!hasAnswer || request?.status === "deleted" || record._removal === "purged") return [];
    return record._rebase(Object.freeze({ ...record._baseline, ...record._freeze(answer) }));
  });
}

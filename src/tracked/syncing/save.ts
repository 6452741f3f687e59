import { checkOptions, checkType } from "../../arguments.js";
import { closedError, LazyError, soon } from "../../errors.js";
import { isPlain, type Plain } from "../../kinds.js";
import { nextMoment } from "../../moments.js";
import { untracked } from "../../peer.js";
import { callerContext, runIn } from "../../scope/caller.js";
import { rootContext } from "../../scope/context.js";
import { emit } from "../../status/observers.js";
import type { QueuedWrite } from "../../writes/queue.js";
import { listChanges } from "../editing/differences.js";
import { toJsonPatch, toPatch } from "../editing/patches.js";
import { isUnder, showPath, toKeyLists } from "../paths.js";
import { markNewRows } from "../rows/matching.js";
import type { Conflict, SaveOptions, SaveRequest } from "../types.js";
import { validate } from "../validation.js";
import type { Syncing } from "./syncing.js";

type Send = (request: SaveRequest<Plain>) => unknown;

/** Begins a save, if there is anything to send, and returns that. */
function begin(syncing: Syncing, only: string[][] | undefined): SaveRequest<Plain> | undefined {
  const editor = syncing._editor;
  const status = editor._removal ?? (editor._isNew ? "new" : "dirty");
  const snapshot = editor._presentAt(only);
  const changes = listChanges(editor, editor._baseline, snapshot);
  if (status === "purged" || (status === "dirty" && !changes.length)) return undefined;
  const problems = validate(editor.name, status === "deleted" ? undefined : editor._schema, snapshot)
    .filter((issue) => isUnder(issue.path, only))
    .map((issue) => `${issue.message} at ${showPath(issue.path)}`);
  if (problems.length) {
    throw new LazyError(
      "INVALID_DATA",
      editor.name,
      `is not valid: ${problems.join("; ")}. Fix its issues, then save.`,
    );
  }
  const hasNewRows = markNewRows(editor._isNew ? undefined : editor._baseline, snapshot, editor._idFields);
  syncing._sending = { _baseline: editor._baseline, _hasNewRows: hasNewRows };
  syncing._lastSent = snapshot;
  editor._cells._notify("status");
  emit(editor, "saving", undefined, true);
  return { status, changes, snapshot, patch: toPatch(changes, snapshot), toJsonPatch: () => toJsonPatch(changes) };
}

function commit(syncing: Syncing, request: SaveRequest<Plain>): void {
  const editor = syncing._editor;
  emit(editor, "saved");
  syncing._savedAt = nextMoment();
  for (const tell of syncing._onSaved) tell();
  if (request.status === "deleted") {
    // If the delete was undone meanwhile, the record now exists only here.
    editor._setLifeCycle(true, editor._removal && "purged");
  } else {
    editor._setBaseline(syncing._baselineOnceSaved());
    editor._setLifeCycle(false, editor._removal);
  }
}

/** Sends the changes as they are now. `leaveQueue` is called in the change that ends the save. */
async function send(
  syncing: Syncing,
  sendRequest: Send,
  only: string[][] | undefined,
  rebases: boolean,
  leaveQueue: () => void,
): Promise<Conflict[]> {
  const editor = syncing._editor;
  const conflictsWhenSent = new Set<object>(syncing._conflicts._entries);
  let request: SaveRequest<Plain> | undefined;
  let answer: unknown;
  try {
    request = editor._change(() => begin(syncing, only));
    if (request) answer = await untracked(() => sendRequest({ ...(request as SaveRequest<Plain>) }));
  } catch (error) {
    editor._change(() => {
      if (request) emit(editor, "saveFailed", { error }, true);
      // It was deleted during its first save, so there is nothing on the server to delete.
      if (editor._isNew && editor._removal) editor._setLifeCycle(true, "purged");
      syncing._sending = undefined;
      leaveQueue();
    });
    throw error;
  }

  return editor._change(() => {
    try {
      if (request) commit(syncing, request);
      syncing._sending = undefined;
      syncing._endConflicts((path, entry) => conflictsWhenSent.has(entry) && isUnder(path, only));
      // An empty body, or the `Response` itself, is no record. A record of a class may be answered with another.
      const prototype = Object.getPrototypeOf(editor._root._raw);
      const hasAnswer = rebases && (isPlain(answer) || (!!answer && Object.getPrototypeOf(answer) === prototype));
      if (!hasAnswer || request?.status === "deleted" || editor._removal === "purged") return [];
      return syncing._rebase(Object.freeze({ ...editor._baseline, ...editor._freeze(answer) }), true);
    } finally {
      leaveQueue();
    }
  });
}

export function save(syncing: Syncing, sendRequest: Send, options: SaveOptions | undefined): Promise<Conflict[]> {
  const { _editor: editor, _saves: saves } = syncing;
  return new Promise((resolve, reject) => {
    checkType(editor.name, "send", sendRequest, "function");
    checkOptions(editor.name, options, { only: "", rebase: "boolean" });
    const only = toKeyLists(editor.name, options?.only);
    const leaveQueue = (): void => {
      saves._finish(queued);
      editor._cells._notify("status");
    };
    const start = (): void => {
      if (syncing._isClosed) editor._change(queued._cancel);
      else send(syncing, sendRequest, only, !!options?.rebase, leaveQueue).then(resolve, reject);
    };
    const isFirst = saves._isEmpty();
    const queued: QueuedWrite = {
      _context: callerContext() ?? rootContext,
      // The first starts at once, so that it sends the data as they are at the call. A later one lets the change that
      // ended the save before it finish first.
      _send: () => (isFirst ? runIn(queued._context, start) : soon(start)),
      _cancel() {
        leaveQueue();
        reject(closedError(editor.name));
      },
    };
    saves._add(queued);
  });
}

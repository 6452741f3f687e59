import { checkOptions, checkType } from "../../arguments.js";
import { closedError, LazyError, soon } from "../../errors.js";
import { isPlain, type Plain } from "../../kinds.js";
import { nextMoment } from "../../moments.js";
import { untracked } from "../../peer.js";
import type { Outcome } from "../../promises.js";
import { callerContext, runIn } from "../../scope/caller.js";
import { rootContext } from "../../scope/context.js";
import { emit } from "../../status/observers.js";
import type { QueuedWrite } from "../../writes/queue.js";
import { listChanges } from "../editing/differences.js";
import type { Editor } from "../editing/editor.js";
import { toJsonPatch, toPatch } from "../editing/patches.js";
import { isUnder, showPath, toKeyLists } from "../paths.js";
import { markNewRows } from "../rows/matching.js";
import type { Conflict, Issue, SaveOptions, SaveRequest } from "../types.js";
import type { Verdict } from "../validation.js";
import type { Found } from "./conflicts.js";
import type { Syncing } from "./syncing.js";

export type Send = (request: SaveRequest<Plain>) => unknown;

/** What a form adds to a save. */
export interface SaveHooks {
  /** Whether a record with no changes is sent too. */
  readonly _isAlways?: boolean;
  /** Called at the save's turn, until it gives nothing more to wait for. It refuses the save by throwing. */
  _prepare?(isFirst: boolean, willSend: boolean): Promise<unknown> | undefined;
}

/** One call of `save`. */
class Save implements QueuedWrite {
  readonly _context = callerContext() ?? rootContext;
  readonly _editor: Editor;
  readonly _isFirst: boolean;
  readonly _only: string[][] | undefined;
  _request: SaveRequest<Plain> | undefined;
  _conflictsWhenSent = new Set<Found>();

  constructor(
    readonly _syncing: Syncing,
    readonly _sendRequest: Send,
    readonly _options: SaveOptions | undefined,
    readonly _hooks: SaveHooks,
    readonly _resolve: (conflicts: Conflict[]) => void,
    readonly _reject: (error: unknown) => void,
  ) {
    this._editor = _syncing._editor;
    this._only = toKeyLists(this._editor.name, _options?.only);
    this._isFirst = _syncing._saves._isEmpty();
  }

  _send(): void {
    const start = (): void => void this._run().then(this._resolve, this._reject);
    // The first starts at once, so that it sends the data as they are at the call. A later one lets the change that
    // ended the save before it finish first.
    if (this._isFirst) runIn(this._context, start);
    else soon(start);
  }

  _cancel(): void {
    this._leaveQueue();
    this._reject(closedError(this._editor.name));
  }

  _leaveQueue(): void {
    this._syncing._saves._finish(this);
    this._editor._cells._notify("status");
  }

  async _run(): Promise<Conflict[]> {
    const editor = this._editor;
    let answer: unknown;
    try {
      for (let waiting = this._begin(true); waiting; waiting = this._begin(false)) await waiting;
      const request = this._request;
      if (request) answer = await untracked(() => this._sendRequest({ ...request }));
    } catch (error) {
      editor._change(() => this._onFailed(error));
      throw error;
    }
    return editor._change(() => {
      try {
        return this._onSucceeded(answer);
      } finally {
        this._leaveQueue();
      }
    });
  }

  /** The snapshot that is being validated. With `only`, each call of `_presentAt` would give another object. */
  _checked: { readonly _present: Plain; readonly _baseline: Plain; readonly _snapshot: Plain } | undefined;

  _snapshot(): Plain {
    const editor = this._editor;
    if (this._checked?._present !== editor._present() || this._checked._baseline !== editor._baseline) {
      this._checked = {
        _present: editor._present(),
        _baseline: editor._baseline,
        _snapshot: editor._presentAt(this._only),
      };
    }
    return this._checked._snapshot;
  }

  /** Makes the request, if there is anything to send. It gives a promise instead if it has to wait, and be called again. */
  _begin(isFirst: boolean): Promise<unknown> | undefined {
    const { _editor: editor, _syncing: syncing } = this;
    return editor._change(() => {
      if (syncing._isClosed) throw closedError(editor.name);
      editor._cells._notify("status");
      const status = editor._removal ?? (editor._isNew ? "new" : "dirty");
      if (status === "purged") return undefined;
      const snapshot = this._snapshot();
      const changes = listChanges(editor, editor._baseline, snapshot);
      const willSend = status !== "dirty" || changes.length > 0 || !!this._hooks._isAlways;
      const formWaiting = status === "deleted" ? undefined : this._hooks._prepare?.(isFirst, willSend);
      if (formWaiting || !willSend) return formWaiting;
      const run =
        status === "deleted" ? undefined : syncing._validation._runFor(snapshot, isFirst && !this._hooks._prepare);
      if (run && !run._outcome) return run._done;
      const output = run?._outcome && this._outputOf(run._outcome);

      const hasNewRows = markNewRows(editor._isNew ? undefined : editor._baseline, snapshot, editor._idFields);
      syncing._sending = { _baseline: editor._baseline, _snapshot: snapshot, _hasNewRows: hasNewRows };
      syncing._lastSent = snapshot;
      this._conflictsWhenSent = new Set(syncing._conflicts._entries);
      emit(editor, "saving", undefined, true);
      const patch = toPatch(changes, snapshot);
      this._request = { status, changes, snapshot, output, patch, toJsonPatch: () => toJsonPatch(changes) };
      return undefined;
    });
  }

  _outputOf(outcome: Outcome<Verdict>): unknown {
    if (!outcome._ok) throw outcome._error;
    const issues = outcome._value._issues.filter((issue) => isUnder(issue.path, this._only));
    if (issues.length) throw invalidError(this._editor.name, issues);
    return outcome._value._output;
  }

  _onFailed(error: unknown): void {
    const { _editor: editor, _syncing: syncing, _request: request } = this;
    if (request) emit(editor, "saveFailed", { error }, true);
    if (request && request.status !== "deleted") syncing._unanswered = syncing._possiblySent();
    // It was deleted during its first save, so there is nothing on the server to delete.
    if (editor._isNew && editor._removal) editor._setLifeCycle(true, "purged");
    syncing._sending = undefined;
    this._leaveQueue();
  }

  _onSucceeded(answer: unknown): Conflict[] {
    const { _editor: editor, _syncing: syncing, _request: request } = this;
    const isDetached = syncing._sending?._isDetached;
    if (request) this._commit(request);
    syncing._sending = undefined;
    const wasSent = (entry: Found): boolean =>
      !entry._isBetweenDrafts && (!request || this._conflictsWhenSent.has(entry));
    syncing._conflicts._endUnder(this._only, wasSent);
    // An empty body, or the `Response` itself, is no record. A record of a class may be answered with another.
    const isRecord =
      isPlain(answer) || (!!answer && Object.getPrototypeOf(answer) === Object.getPrototypeOf(editor._root._raw));
    const isGone = request?.status === "deleted" || editor._removal === "purged";
    if (!this._options?.rebase || !isRecord || isGone || isDetached) return [];
    return syncing._rebase(Object.freeze({ ...editor._baseline, ...editor._freeze(answer) }), true);
  }

  _commit(request: SaveRequest<Plain>): void {
    const { _editor: editor, _syncing: syncing } = this;
    emit(editor, "saved");
    syncing._savedAt = nextMoment();
    for (const tell of syncing._onSaved) tell();
    if (syncing._sending?._isDetached) return;
    if (request.status === "deleted") {
      // If the delete was undone meanwhile, the record now exists only here.
      editor._setLifeCycle(true, editor._removal && "purged");
    } else {
      editor._setBaseline(syncing._baselineOnceSaved());
      editor._setLifeCycle(false, editor._removal);
      syncing._baselineTime = Date.now();
      syncing._unanswered = [];
    }
  }
}

export function invalidError(name: string, issues: readonly Issue[]): LazyError {
  const problems = issues.slice(0, 10).map((issue) => `${issue.message} at ${showPath(issue.path)}`);
  return new LazyError("INVALID_DATA", name, `is not valid: ${problems.join("; ")}. Fix its issues, then save.`);
}

export function save(
  syncing: Syncing,
  send: Send,
  options: SaveOptions | undefined,
  hooks: SaveHooks = {},
): Promise<Conflict[]> {
  const { name } = syncing._editor;
  return new Promise((resolve, reject) => {
    checkType(name, "send", send, "function");
    checkOptions(name, options, { only: "", rebase: "boolean" });
    syncing._saves._add(new Save(syncing, send, options, hooks, resolve, reject));
  });
}

import { checkType } from "../../arguments.js";
import { attempt, LazyError } from "../../errors.js";
import type { Plain } from "../../kinds.js";
import { failure, type Outcome, success } from "../../promises.js";
import type { Editor, Removal } from "../editing/editor.js";
import { isUnder, toKeyLists } from "../paths.js";
import { invalidError, type SaveHooks, type Send, save } from "../syncing/save.js";
import type { Syncing } from "../syncing/syncing.js";
import type { Issue } from "../types.js";
import type { Check } from "./checks.js";
import type { ServerIssues } from "./server-issues.js";
import type { Touched } from "./touched.js";
import type { SubmitOptions } from "./types.js";

/** What a submit needs from its form. */
export interface SubmitHost {
  readonly _syncing: Syncing;
  readonly _touched: Touched;
  readonly _serverIssues: ServerIssues;
  readonly _checks: Set<Check>;
  /** The text in its controls that cannot be read. */
  _unreadableIssues(): Issue[];
  _focusFirstInvalid(): void;
}

interface Pending {
  readonly _data: Plain;
  readonly _removal: Removal;
  readonly _options: SubmitOptions;
  readonly _result: Promise<boolean>;
}

/** A form's submits, and how the last one ended. */
export class Submits {
  _error: unknown;
  _count = 0;
  _latest: Pending | undefined;
  readonly _editor: Editor;

  constructor(readonly _form: SubmitHost) {
    this._editor = _form._syncing._editor;
  }

  _update(error: unknown, countChange = 0): void {
    this._editor._change(() => {
      this._error = error;
      this._count += countChange;
      this._editor._cells._notify("submits");
    }, false);
  }

  _submit(send: Send, given: SubmitOptions | undefined): Promise<boolean> {
    const editor = this._editor;
    const options = { ...given, touch: given?.touch ?? true, always: given?.always ?? false };
    const latest = this._latest;
    // A double click sends once.
    const isRepeat =
      latest &&
      latest._removal === editor._removal &&
      editor._equal(latest._data, editor._present()) &&
      editor._equal(latest._options, options);
    if (isRepeat) return latest._result;
    let resolve!: (result: Promise<boolean>) => void;
    const result = new Promise<boolean>((settle) => {
      resolve = settle;
    });
    this._latest = { _data: editor._present(), _removal: editor._removal, _options: options, _result: result };
    resolve(this._run(send, options, this._latest));
    return result;
  }

  async _run(send: Send, { touch, always, ...saveOptions }: SubmitOptions, pending: Pending): Promise<boolean> {
    const { _form: form, _editor: editor } = this;
    let isSent = false;
    let outcome: Outcome<unknown>;
    this._update(undefined, 1);
    try {
      checkType(editor.name, "send", send, "function");
      checkType(editor.name, "option touch", touch, "boolean");
      checkType(editor.name, "option always", always, "boolean");
      const only = toKeyLists(editor.name, saveOptions.only);
      if (touch) form._touched._touchAll();
      const sendNow: Send = (request) => {
        isSent = true;
        form._serverIssues._set([], request.snapshot);
        return send(request);
      };
      // An empty form with a required title has nothing to save, and its user still has to see what is missing.
      const prepare: SaveHooks["_prepare"] = (isFirst, willSend) =>
        willSend || touch ? this._prepare(only, isFirst, willSend) : undefined;
      outcome = success(await save(form._syncing, sendNow, saveOptions, { _isAlways: always, _prepare: prepare }));
    } catch (error) {
      outcome = failure(error);
    }
    const error = outcome._ok ? undefined : outcome._error;
    // What is invalid is shown at its fields.
    const isInvalid = !isSent && error instanceof LazyError && error.code === "INVALID_DATA";
    editor._change(() => {
      // A later submit has touched everything for its own sake.
      if (outcome._ok && this._latest === pending && !form._serverIssues._entries.length) form._touched._clear();
      // Rows may have been added while it waited.
      if (isInvalid && touch) form._touched._touchAll();
      if (this._latest === pending) this._latest = undefined;
      this._update(isInvalid ? undefined : error, -1);
    }, false);
    if (touch && (isInvalid || (isSent && form._serverIssues._entries.length)))
      attempt(() => form._focusFirstInvalid());
    return outcome._ok;
  }

  /** Gives a promise while the schema or a check has not answered, and throws if the submit is refused. */
  _prepare(only: string[][] | undefined, isFirst: boolean, willSend: boolean): Promise<unknown> | undefined {
    const { _form: form, _editor: editor } = this;
    const refuseFor = (issues: readonly Issue[]): void => {
      const counted = issues.filter((issue) => isUnder(issue.path, only));
      if (counted.length) throw invalidError(editor.name, counted);
    };
    const checks = [...form._checks].filter((check) => isUnder(check._path, only));
    refuseFor(form._unreadableIssues());
    const { _outcome: verdict, _done: done } = form._syncing._validation._runFor(editor._present(), isFirst);
    for (const check of checks) check._hurry(isFirst);
    if (!verdict) return done;
    if (!verdict._ok) throw verdict._error;
    // With `only`, the save itself asks the schema about what it will send.
    if (!only || !willSend) refuseFor(verdict._value._issues);
    refuseFor(checks.flatMap((check) => check._issues()));
    for (const { _run: run } of checks) if (run?._outcome?._ok === false) throw run._outcome._error;
    const waiting = checks.flatMap((check) => (check._isPending() ? (check._run?._done ?? []) : []));
    return waiting.length ? Promise.race(waiting) : undefined;
  }
}

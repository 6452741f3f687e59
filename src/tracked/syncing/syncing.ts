// The second of a record's three parts: what passes between it and the server.
import type { Plain } from "../../kinds.js";
import type { Moment } from "../../moments.js";
import { WriteQueue } from "../../writes/queue.js";
import type { Editor } from "../editing/editor.js";
import { copyFields } from "../rows/copy-fields.js";
import { NewIds, recognize } from "../rows/matching.js";
import { merge } from "../rows/merge.js";
import type { Conflict } from "../types.js";
import { Validation } from "../validation.js";
import { Conflicts } from "./conflicts.js";

/** A save that has been sent. */
export interface Sending {
  /** The baseline that it began from. */
  readonly _baseline: Plain;
  readonly _snapshot: Plain;
  /** Whether rows in it await their ids. */
  readonly _hasNewRows: boolean;
  /** Set if the record was given other data altogether, which this save says nothing of. */
  _isDetached?: boolean;
}

/** An autosave that is offline fails again and again. */
const MOST_UNANSWERED = 3;

export class Syncing {
  readonly _saves = new WriteQueue();
  readonly _conflicts: Conflicts;
  readonly _validation: Validation;
  /** Called when a save has succeeded. */
  readonly _onSaved = new Set<() => void>();
  /** The save under way. */
  _sending: Sending | undefined;
  /** What the saves since the last rebase sent, if they failed or got no answer. Each may have arrived. */
  _unanswered: readonly Plain[] = [];
  _lastSent: Plain | undefined;
  /** The moment at which the last save was answered. */
  _savedAt: Moment = 0;
  /** When the server had the baseline, by `Date.now`. Undefined for the first, of which nobody knows that. */
  _baselineTime: number | undefined;
  _isClosed = false;

  constructor(readonly _editor: Editor) {
    this._conflicts = new Conflicts(_editor);
    this._validation = new Validation(_editor);
  }

  /** The baseline as it will be if the save under way succeeds. A rebase or `markClean` may have moved it meanwhile. */
  _baselineOnceSaved(): Plain {
    const { _editor: editor, _sending: sending } = this;
    if (!sending || sending._isDetached) return editor._baseline;
    const sides = {
      _base: sending._baseline,
      _mine: sending._snapshot,
      _theirs: editor._baseline,
      _sent: sending._baseline,
    };
    return merge(sides, editor, { _byRows: editor._mergesRows })._merged;
  }

  /** All that the server may have been sent, and has not answered. */
  _possiblySent(): Plain[] {
    const isSending = this._sending && !this._sending._isDetached;
    return [...this._unanswered, ...(isSending ? [this._baselineOnceSaved()] : [])].slice(-MOST_UNANSWERED);
  }

  /** Returns the new conflicts. A save's answer is merged row by row, and its new rows may be told by their order. */
  _rebase(theirs: Plain, isAnswer?: boolean, time = Date.now()): Conflict[] {
    const { _editor: editor, _conflicts: conflicts } = this;
    const idFields = editor._idFields;
    const mine = editor._present();
    const possiblySent = this._possiblySent();
    const options = { _byRows: editor._mergesRows || !!isAnswer, _mayHaveArrived: this._unanswered.length > 0 };
    // What was sent goes first: a reload may have brought in a new row under its real id, as if it were another.
    if (isAnswer) recognize(this._lastSent, theirs, idFields, NewIds.byOrder);
    recognize(editor._baseline, theirs, idFields);
    // The server may have a save already, and show its new rows with their ids.
    for (const sent of possiblySent.toReversed()) recognize(sent, theirs, idFields);
    const sides = {
      _base: editor._baseline,
      _mine: mine,
      _theirs: theirs,
      _sent: possiblySent.at(-1) ?? editor._baseline,
    };
    const { _merged: merged, _conflicts: found } = merge(sides, editor, options);
    this._unanswered = [];
    this._baselineTime = time;
    if (merged === mine) return [];
    editor._become(merged);
    editor._setBaseline(theirs);
    conflicts._endAgreed();
    conflicts._add(found);
    return found.map((entry) => conflicts._describe(entry));
  }

  /** The user has given up these fields, or all. What a failed save made of them is then no edit of theirs either. */
  _onReverted(paths: string[][] | undefined): void {
    const { _baseline: baseline, _idFields: idFields } = this._editor;
    this._conflicts._endUnder(paths);
    this._unanswered = paths ? this._unanswered.map((sent) => copyFields(sent, baseline, paths, idFields, true)) : [];
  }

  /** Gives the record a baseline that has nothing to do with the last, nor with a save that is under way. */
  _startAnew(baseline: Plain): void {
    if (this._sending) this._sending._isDetached = true;
    this._lastSent = undefined;
    this._baselineTime = Date.now();
    this._editor._setBaseline(baseline);
  }

  _close(): void {
    this._isClosed = true;
    this._saves._cancelWaiting();
  }
}

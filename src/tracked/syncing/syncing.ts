// The second of a record's three parts: what passes between it and the server.
import type { Plain } from "../../kinds.js";
import type { Moment } from "../../moments.js";
import { contentText } from "../../structure.js";
import { WriteQueue } from "../../writes/queue.js";
import type { Editor } from "../editing/editor.js";
import { type Keys, valueAt } from "../paths.js";
import { FieldNotes, fieldOf, LASTING, noteOf, pathOf } from "../rows/anchors.js";
import { NewIds, recognize } from "../rows/matching.js";
import { merge } from "../rows/merge.js";
import type { Conflict } from "../types.js";

/** A save that has been sent. */
export interface Sending {
  /** The baseline that it began from. */
  readonly _baseline: Plain;
  /** Whether rows in it await their ids. */
  readonly _hasNewRows: boolean;
}

export class Syncing {
  readonly _saves = new WriteQueue();
  readonly _conflicts: FieldNotes<Omit<Conflict, "path">> = new FieldNotes();
  /** Called when a save has succeeded. */
  readonly _onSaved = new Set<() => void>();
  /** The save under way. */
  _sending: Sending | undefined;
  _lastSent: Plain | undefined;
  /** The moment at which the last save was answered. */
  _savedAt: Moment = 0;
  _isClosed = false;

  constructor(readonly _editor: Editor) {
    _editor._onChange.add(() => this._conflicts._update(_editor._equal) && _editor._cells._notify("conflicts"));
  }

  /** The baseline as it will be if the save under way succeeds. A rebase or `markClean` may have moved it meanwhile. */
  _baselineOnceSaved(): Plain {
    const editor = this._editor;
    if (!this._sending) return editor._baseline;
    const before = this._sending._baseline;
    const sides = { _base: before, _mine: this._lastSent as Plain, _theirs: editor._baseline, _sent: before };
    return merge(sides, editor, editor._mergesRows)._merged;
  }

  /** Returns the new conflicts. A save's answer is merged row by row, and its new rows may be told by their order. */
  _rebase(theirs: Plain, isAnswer?: boolean): Conflict[] {
    const { _editor: editor, _conflicts: conflicts } = this;
    const idFields = editor._idFields;
    const mine = editor._present();
    const sent = this._baselineOnceSaved();
    // What was sent goes first: a reload may have brought in a new row under its real id, as if it were another.
    if (isAnswer) recognize(this._lastSent, theirs, idFields, NewIds.byOrder);
    recognize(editor._baseline, theirs, idFields);
    // The server may have the save already, and show its new rows with their ids.
    if (this._sending) recognize(sent, theirs, idFields);
    const sides = { _base: editor._baseline, _mine: mine, _theirs: theirs, _sent: sent };
    const { _merged: merged, _conflicts: added } = merge(sides, editor, editor._mergesRows || !!isAnswer);
    if (merged === mine) return [];
    editor._become(merged);
    editor._setBaseline(theirs);
    const found = added.map(noteOf);
    const renewed = new Set(found.map(({ path }) => contentText(path)));
    this._endConflicts((path) => renewed.has(contentText(path)));
    for (const entry of added) {
      // A row that I removed has no path of its own, and typing in another row does not settle it.
      if (entry._note.mine === undefined && Array.isArray(fieldOf(entry._anchor))) entry._value = LASTING;
      conflicts._entries.push(entry);
    }
    // What the rebase did to a field is no edit of it.
    for (const entry of conflicts._entries) if (entry._value !== LASTING) entry._value = fieldOf(entry._anchor);
    return found;
  }

  /** Ends the conflicts that `picks` says, and those where the record now agrees with its baseline. */
  _endConflicts(picks?: (path: Keys, entry: object) => unknown): void {
    const { _editor: editor, _conflicts: conflicts } = this;
    conflicts._entries = conflicts._entries.filter((entry) => {
      const path = pathOf(entry._anchor);
      return !picks?.(path, entry) && !editor._equal(fieldOf(entry._anchor), valueAt(editor._baseline, path));
    });
  }

  _close(): void {
    this._isClosed = true;
    this._saves._cancelWaiting();
  }
}

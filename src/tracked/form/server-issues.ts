import type { Plain } from "../../kinds.js";
import type { Editor } from "../editing/editor.js";
import type { Keys } from "../paths.js";
import { type Anchor, anchorAt, fieldOf, pathOf } from "../rows/anchors.js";
import type { Issue } from "../types.js";

interface Anchored {
  readonly _anchor: Anchor;
  readonly _message: string;
  /** The value that was refused. */
  readonly _value: unknown;
}

/** The issues that the server has found. Each moves with its row, and ends when its field is edited. */
export class ServerIssues {
  _entries: Anchored[] = [];
  _issues: readonly Issue[] = [];

  constructor(readonly _editor: Editor) {
    _editor._onChange.add(() => this._update());
  }

  /** Their paths refer to `sent`. */
  _set(issues: readonly { readonly _path: Keys; readonly _message: string }[], sent: Plain): void {
    const entries = issues.map(({ _path: path, _message: message }) => ({
      ...anchorAt(this._editor._root, sent, path),
      _message: message,
    }));
    this._editor._change(() => {
      this._entries = entries;
    }, false);
  }

  _update(): void {
    const { _root: root, _equal: equal, _cells: cells } = this._editor;
    if (!this._entries.length && !this._issues.length) return;
    // One for the form as a whole is about no field, so no edit ends it.
    const stands = ({ _anchor: anchor, _value: value }: Anchored): unknown =>
      (anchor._row === root && !anchor._keys.length) || (anchor._row._isLinked && equal(value, fieldOf(anchor)));
    this._entries = this._entries.filter(stands);
    const issues = this._entries.map((entry) => ({ path: pathOf(entry._anchor), message: entry._message }));
    if (equal(issues, this._issues)) return;
    this._issues = issues;
    cells._notify("issues");
  }
}

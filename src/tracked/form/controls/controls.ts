import { soon } from "../../../errors.js";
import type { Signal } from "../../../peer.js";
import { signal } from "../../../signals.js";
import type { Editor } from "../../editing/editor.js";
import type { LiveNode } from "../../editing/live.js";
import { type Keys, valueAt } from "../../paths.js";
import { type Anchor, fieldOf, liveAnchorAt, pathOf } from "../../rows/anchors.js";
import type { FormControls } from "../form.js";
import { keyWithin } from "../touched.js";
import { type Control, type ValueKind, valueKindOf } from "./conversion.js";
import type { Reading } from "./numbers.js";
import { focusFirst } from "./page.js";

/** What a form remembers of one field for its controls. It moves with the field's row. */
export interface FieldMemory {
  readonly _anchor: Anchor;
  /** The last type that it held. */
  _kind: ValueKind | undefined;
  /** What was last typed. "1." and "1.50" are both on the way to a number, so the text stays while the field has `_meant`. */
  readonly _typed: Signal<
    (Reading & { readonly _text: string; readonly _meant: unknown; readonly _control: Control }) | undefined
  >;
}

/** A binding whose control is in the page. */
export interface Mounted {
  /** What its elements have as their mark, and in `aria-describedby`. */
  readonly _ids: readonly string[];
  _hasIssues(): boolean;
  _memory(): FieldMemory;
}

/** The controls of one form. */
export class Controls implements FormControls {
  readonly _memories = new WeakMap<LiveNode, Map<string, FieldMemory>>();
  /** The fields that have typed text. */
  readonly _typedIn = new Set<FieldMemory>();
  readonly _mounted = new Set<Mounted>();

  constructor(readonly _editor: Editor) {
    _editor._onChange.add(() => this._dropOutdatedText());
  }

  _memoryAt(path: Keys): FieldMemory {
    const anchor = liveAnchorAt(this._editor._root, path);
    const ofRow = this._memories.get(anchor._row) ?? new Map<string, FieldMemory>();
    const memory = ofRow.get(keyWithin(anchor)) ?? {
      _anchor: anchor,
      _kind: valueKindOf(valueAt(this._editor._initial, path)),
      _typed: signal(undefined),
    };
    this._memories.set(anchor._row, ofRow.set(keyWithin(anchor), memory));
    return memory;
  }

  /** Must be called in a change. */
  _setTyped(memory: FieldMemory, typed: FieldMemory["_typed"]["value"]): void {
    if (typed?._problem || memory._typed.peek()?._problem) this._editor._cells._notify("issues");
    memory._typed.value = typed;
    if (typed) this._typedIn.add(memory);
    else this._typedIn.delete(memory);
  }

  /** Text goes when something else has changed its field. Unreadable text has to be told of its row's new place. */
  _dropOutdatedText(): void {
    for (const memory of this._typedIn) {
      const { _anchor: anchor } = memory;
      const typed = memory._typed.peek();
      if (!anchor._row._isLinked || !this._editor._equal(typed?._meant, fieldOf(anchor)))
        this._setTyped(memory, undefined);
      else if (typed?._problem) this._editor._cells._notify("issues");
    }
  }

  _forgetTypedText(): void {
    for (const memory of this._typedIn) this._setTyped(memory, undefined);
  }

  _readUnreadable(): ReturnType<FormControls["_readUnreadable"]> {
    return [...this._typedIn].flatMap(({ _anchor: anchor, _typed: typed }) => {
      const { _problem: message, _isUnfinished: isUnfinished = false } = typed.peek() ?? {};
      return message ? [{ _issue: { path: pathOf(anchor), message }, _isUnfinished: isUnfinished }] : [];
    });
  }

  _mount(binding: Mounted): () => void {
    this._mounted.add(binding);
    return () => {
      this._mounted.delete(binding);
      // Later, since a row that has moved gets a new binding.
      if (this._readUnreadable().length) soon(() => this._dropUnseenText());
    };
  }

  /** Unreadable text that is no longer on screen must not block a submit. */
  _dropUnseenText(): void {
    const seen = new Set(Array.from(this._mounted, (binding) => binding._memory()));
    const unseen = [...this._typedIn].filter((memory) => !seen.has(memory));
    if (unseen.length)
      this._editor._change(() => unseen.forEach((memory) => void this._setTyped(memory, undefined)), false);
  }

  _focusFirstInvalid(): void {
    if (!globalThis.document) return;
    const focus = (): void =>
      focusFirst(new Set([...this._mounted].flatMap((binding) => (binding._hasIssues() ? binding._ids : []))));
    focus();
    const focused = document.activeElement;
    // Until the next render a `<fieldset>` may be disabled, and a kit's control may lack its `aria-describedby`.
    const focusAgain = (): unknown =>
      (document.activeElement === focused || document.activeElement === document.body) && focus();
    (globalThis.requestAnimationFrame ?? setTimeout)(() => setTimeout(focusAgain));
  }
}

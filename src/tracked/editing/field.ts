// One field of a record, found by its path.
import { Handle, identities, passAsSignal } from "../../graph/index.js";
import type { Plain } from "../../kinds.js";
import { type ReadonlySignal, untracked } from "../../peer.js";
import { computed } from "../../signals.js";
import { emit } from "../../status/observers.js";
import { isIndex, own, setOwn, valueAt } from "../paths.js";
import { liveAnchorAt, pathOf } from "../rows/anchors.js";
import { withValueAt } from "../rows/original.js";
import { hasCopies, linkCopies } from "./copies.js";
import type { Editor } from "./editor.js";
import { rejectData, takeIn } from "./intake.js";
import { nodeOf, snapshotAt } from "./live.js";
import { assign } from "./view.js";

function wrap(value: unknown, key: string): unknown {
  const container = isIndex(key) ? [] : {};
  setOwn(container, key, value);
  return container;
}

/** Assigns the field, and makes the objects on the way that are missing. */
function assignField(record: Editor, path: readonly string[], value: unknown): void {
  let node = record._root;
  for (const [depth, key] of path.entries()) {
    const rest = path.slice(depth + 1);
    const current = own(node._raw, key);
    if (!rest.length || current == null) {
      // Clearing a field that is not there needs no objects to hold it.
      if (!rest.length || value !== undefined) assign(node, key, rest.reduceRight(wrap, value));
      return;
    }
    node = nodeOf(current) ?? rejectData(record, "a path through a whole value", path, "Assign that value itself.");
  }
}

/** Assigns an edited copy of the field's snapshot, so that its rows stay the same live objects. */
function assignCopy(record: Editor, path: readonly string[], copy: unknown): void {
  record._edit(path, () => {
    const from = valueAt(record._present(), path);
    const to = takeIn(record, copy, path);
    linkCopies(record, copy, to);
    if (!record._equal(from, to)) emit(record, "changed", { path: pathOf(liveAnchorAt(record._root, path)), from, to });
    record._become(withValueAt(record._present(), path, to) as Plain);
  });
}

export class FieldSignal extends Handle<unknown> {
  readonly _node: ReadonlySignal<unknown>;

  constructor(
    readonly _subject: Editor,
    readonly _path: readonly string[],
  ) {
    super();
    this._node = computed(() => snapshotAt(_subject._root, _path));
    identities.set(this._node, { _handle: this, _subject });
    this.name = [_subject.name, ..._path].join(".");
  }

  override get value(): unknown {
    return this._node.value;
  }

  override set value(value: unknown) {
    this.set(value);
  }

  /** With `subscribe`, this makes it a writable Svelte store. */
  set(value: unknown): void {
    untracked(() => (hasCopies(value) ? assignCopy : assignField)(this._subject, this._path, value));
  }
}
passAsSignal(FieldSignal);

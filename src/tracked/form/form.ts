import { checkType, rejectArgument } from "../../arguments.js";
import { LazyError } from "../../errors.js";
import { FORM, isContainer, type Plain } from "../../kinds.js";
import { computed } from "../../signals.js";
import { differs } from "../editing/differences.js";
import { type LiveNode, nodeOf, trackField } from "../editing/live.js";
import type { Path } from "../path-types.js";
import { ignoredBelow, isUnder, own, toKeyLists, toKeys, valueAt } from "../paths.js";
import { TrackedRecord } from "../record.js";
import { anchorAt, FieldNotes, LASTING } from "../rows/anchors.js";
import { indexInBaseline } from "../rows/copy-fields.js";
import { nodeBehind, type Rows } from "../rows/matching.js";
import { save } from "../syncing/save.js";
import type { Issue, SaveRequest, Tracked } from "../types.js";
import type { Form, ServerIssue, SubmitOptions } from "./types.js";

const NONE: readonly Issue[] = Object.freeze([]);

const rowsByNode = new WeakMap<Rows, Map<unknown, unknown>>();

class RecordForm {
  /** The keys that were touched below each row, and below the root. */
  _touched = new WeakMap<LiveNode, Set<string>>();
  _isAllTouched = false;
  _error: unknown;
  _submits = 0;
  readonly _serverIssues = new FieldNotes<{ message: string }>();

  constructor(readonly record: TrackedRecord) {
    record._onChange.add(() => this._serverIssues._update(record._equal) && record._cells._notify("issues"));
    record._form = this;
  }

  // Vue puts no proxy around an object with a tag of its own, and `createModel` wraps nothing in one with a brand.
  get [Symbol.toStringTag](): string {
    return "Form";
  }

  get brand(): undefined {
    return undefined;
  }

  get [FORM](): true {
    return true;
  }

  get error(): unknown {
    this.record._cells._track("error");
    return this._error;
  }

  touch(path: Path): void {
    const [row, key] = this._locate(this._keysOf(path));
    if (!this._touched.get(row)?.has(key)) {
      this._change("touched", () => this._touched.set(row, (this._touched.get(row) ?? new Set()).add(key)));
    }
  }

  isTouched(path: Path): boolean {
    const keys = this._keysOf(path);
    // The computed keeps the caller asleep while other fields are touched.
    return computed(() => {
      this.record._cells._track("touched");
      trackField(this.record._root, keys, true);
      const [row, key] = this._locate(keys);
      return this._isAllTouched || !!this._touched.get(row)?.has(key);
    }).value;
  }

  issuesAt(path: Path): readonly Issue[] {
    const { record } = this;
    const keys = this._keysOf(path);
    const isHere = (issue: Issue): boolean => issue.path.length === keys.length && isUnder(issue.path, [keys]);
    // No input shows an issue whose path names no field, so the form as a whole does.
    const isStray = (issue: Issue): boolean => !keys.length && !hasField(record.data, issue.path);
    let last = NONE;
    return computed(() => {
      record._cells._track("issues");
      const fromSchema = this.isTouched(keys) ? record.issues.filter(isHere) : [];
      const issues = [...fromSchema, ...this._serverIssues._placed.filter((issue) => isHere(issue) || isStray(issue))];
      if (!record._equal(issues, last)) last = issues[0] ? Object.freeze(issues) : NONE;
      return last;
    }).value;
  }

  originalAt(path: Path): unknown {
    const { record } = this;
    const keys = this._keysOf(path);
    let original: unknown = record.original;
    let node: LiveNode | undefined = record._root;
    trackField(node, keys, true);
    for (const key of keys) {
      const next: LiveNode | undefined = nodeOf(own(node?._raw, key));
      if (next && Array.isArray(original) && Array.isArray(node?._raw)) {
        if (!rowsByNode.has(original)) rowsByNode.set(original, new Map(original.map((row) => [nodeBehind(row), row])));
        const present = (): Rows => node?._takeSnapshot() as unknown as Rows;
        original =
          rowsByNode.get(original)?.get(next) ??
          original[indexInBaseline(original, present(), +key, record._idFields) as number];
      } else original = valueAt(original, [key]);
      node = next;
    }
    return original;
  }

  isDirty(path: Path): boolean {
    const { record } = this;
    const keys = this._keysOf(path);
    const ignored = keys.reduce(ignoredBelow, record._ignored);
    return computed(() => differs(trackField(record._root, keys), this.originalAt(keys), ignored, record._equal)).value;
  }

  setIssues(issues: readonly ServerIssue[]): void {
    const { record, _serverIssues: pinned } = this;
    if (!Array.isArray(issues)) rejectArgument(record.name, "issues", issues, "an array of { path, message }");
    const sent = record._syncing._lastSent ?? record._root._takeSnapshot();
    const pins = issues.map((issue) => {
      checkType(record.name, "message of an issue", issue?.message, "string");
      const { _anchor: anchor, _value: value } = anchorAt(record._root, sent, this._keysOf(issue.path || []));
      return { _anchor: anchor, _note: { message: issue.message }, _value: value };
    });
    // One for the form as a whole is about no field, so no edit ends it.
    for (const pin of pins) if (pin._anchor._row === record._root && !pin._anchor._keys.length) pin._value = LASTING;
    this._change("issues", () => {
      pinned._entries = pins;
    });
  }

  async submit(send: (request: SaveRequest<Plain>) => unknown, options?: SubmitOptions): Promise<boolean> {
    const submit = ++this._submits;
    let isSent = false;
    try {
      const { touch = true, ...saveOptions } = options ?? {};
      checkType(this.record.name, "send", send, "function");
      checkType(this.record.name, "option touch", touch, "boolean");
      this._setError(undefined);
      this.setIssues([]);
      if (touch) this._setAllTouched(true);
      await save(
        this.record._syncing,
        (request) => {
          isSent = true;
          return send(request);
        },
        saveOptions,
      );
      // An empty form with a required title has nothing to save, and its user still has to see what is missing.
      const only = toKeyLists(this.record.name, saveOptions.only);
      if (touch && !isSent && this.record.issues.some((issue) => isUnder(issue.path, only))) return false;
      // A later submit has touched everything for its own sake.
      if (submit === this._submits) this._setAllTouched(false);
      return true;
    } catch (error) {
      // What the schema rejects is shown at its fields.
      if (isSent || !(error instanceof LazyError && error.code === "INVALID_DATA")) this._setError(error);
      return false;
    }
  }

  _keysOf(path: Path): string[] {
    return Array.isArray(path) && !path.length ? [] : toKeys(this.record.name, path);
  }

  _locate(keys: string[]): [row: LiveNode, key: string] {
    const root = this.record._root;
    const { _row: row, _keys: rest } = anchorAt(root, root._proxy, keys)._anchor;
    return [row, JSON.stringify(rest)];
  }

  _change(cell: string, change: () => unknown): void {
    this.record._change(() => {
      change();
      this.record._cells._notify(cell);
    });
  }

  _setError(error: unknown): void {
    if (error !== this._error) {
      this._change("error", () => {
        this._error = error;
      });
    }
  }

  _setAllTouched(isTouched: boolean): void {
    this._change("touched", () => {
      this._isAllTouched = isTouched;
      if (!isTouched) this._touched = new WeakMap();
    });
  }
}

function hasField(root: unknown, path: Issue["path"]): boolean {
  const parent = path.slice(0, -1).reduce((value, key) => own(value, key), root);
  return (parent === root || isContainer(parent)) && Object.hasOwn(parent as object, path.at(-1) as string);
}

/**
 * What an edit form needs beside its record: touched fields, the server's issues, and a submit that never rejects.
 * It is the same object for the same record.
 *
 * @example
 * const form = formOf(tracked({ title: "" }, { schema }));
 * const isSaved = await form.submit(({ patch }) => api.update(patch));
 */
export function formOf<T extends object>(record: Tracked<T>): Form<T> {
  if (!(record instanceof TrackedRecord)) rejectArgument("formOf", "record", record, "a tracked record");
  return (record._form ?? new RecordForm(record as never)) as unknown as Form<T>;
}

// The third of a record's three parts: what a form shows. This file joins its pieces into what a user holds.
import { checkOptions, checkType, rejectArgument } from "../../arguments.js";
import { FORM, isContainer } from "../../kinds.js";
import { type ReadonlySignal, untracked } from "../../peer.js";
import { currentOwner } from "../../scope/owner.js";
import { toMilliseconds } from "../../time/duration.js";
import { differs } from "../editing/differences.js";
import { type LiveNode, nodeOf, trackField } from "../editing/live.js";
import type { Path } from "../path-types.js";
import { ignoredBelow, isUnder, type Keys, own, toKeys } from "../paths.js";
import { TrackedRecord } from "../record.js";
import { nodeBehind } from "../rows/matching.js";
import { originalAt } from "../rows/original.js";
import type { Send } from "../syncing/save.js";
import type { Syncing } from "../syncing/syncing.js";
import type { Issue, Tracked } from "../types.js";
import { Check, type Validate } from "./checks.js";
import { isSameIssue, isSameList, type PlacedIssue, Placing } from "./placing.js";
import { ServerIssues } from "./server-issues.js";
import { type SubmitHost, Submits } from "./submit.js";
import { Touched } from "./touched.js";
import type { CheckOptions, Form, ServerIssue, SubmitOptions } from "./types.js";

const NONE: readonly Issue[] = Object.freeze([]);

/** What the controls that are bound to a form add to it. `controls/` has that. */
export interface FormControls {
  /** The running computed then depends on them. */
  _readUnreadable(): { readonly _issue: Issue; readonly _isUnfinished: boolean }[];
  _focusFirstInvalid(): void;
  _forgetTypedText(): void;
}

const rowKeys = new WeakMap<LiveNode, string>();
let rowsWithKeys = 0;

export class RecordForm implements SubmitHost {
  readonly _syncing: Syncing;
  readonly _touched: Touched;
  readonly _serverIssues: ServerIssues;
  readonly _checks = new Set<Check>();
  readonly _submits: Submits;
  readonly _placing: Placing;
  _controls: FormControls | undefined;

  constructor(readonly record: TrackedRecord) {
    this._syncing = record._syncing;
    this._touched = new Touched(record);
    this._serverIssues = new ServerIssues(record);
    this._submits = new Submits(this);
    this._placing = new Placing(record, this._touched, () => this._readIssues());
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
    return this.record._derive("error", () => this._readSubmits()._error);
  }

  get isSubmitting(): boolean {
    return this.record._derive("isSubmitting", () => this._readSubmits()._count > 0);
  }

  get isValidating(): boolean {
    return this.record._derive(
      "isFormValidating",
      () => this.record.isValidating || this._readChecks().some((check) => check._isPending()),
    );
  }

  touch(path: Path): void {
    this._touched._touch(this._keysOf(path));
  }

  isTouched(path: Path): boolean {
    const keys = this._keysOf(path);
    // The computed keeps the caller asleep while other fields are touched.
    return this.record._computed("isTouched", () => this._touched._includes(keys)).value;
  }

  issuesAt(path: Path): readonly Issue[] {
    return this._issuesSignal(this._keysOf(path)).value;
  }

  originalAt(path: Path): unknown {
    const keys = this._keysOf(path);
    this.record.original;
    trackField(this.record._root, keys, true);
    return originalAt(this.record, keys);
  }

  isDirty(path: Path): boolean {
    const { record } = this;
    const keys = this._keysOf(path);
    const ignored = keys.reduce(ignoredBelow, record._ignored);
    return record._computed("isDirty", () =>
      differs(trackField(record._root, keys), this.originalAt(keys), ignored, record._equal),
    ).value;
  }

  setIssues(issues: readonly ServerIssue[]): void {
    const { record } = this;
    if (!Array.isArray(issues)) rejectArgument(record.name, "issues", issues, "an array of { path, message }");
    const checked = issues.map((issue) => {
      checkType(record.name, "message of an issue", issue?.message, "string");
      return { _path: this._keysOf(issue.path || []), _message: issue.message };
    });
    this._serverIssues._set(checked, this._syncing._lastSent ?? record._present());
  }

  check(path: Path, validate: Validate, options?: CheckOptions): () => void {
    const { record } = this;
    checkType(record.name, "validate", validate, "function");
    checkOptions(record.name, options, { debounce: "" });
    const debounce = toMilliseconds(options?.debounce ?? 0, record.name, "debounce");
    const check = new Check(this._syncing, toKeys(record.name, path), validate, debounce, currentOwner()?._clock);
    const remove = (): void => {
      record._onChange.delete(check._onChange);
      if (this._checks.delete(check)) record._change(() => check._cancel(), false);
    };
    this._checks.add(check);
    record._onChange.add(check._onChange);
    record._change(() => {}, false);
    return remove;
  }

  submit(send: Send, options?: SubmitOptions): Promise<boolean> {
    return untracked(() => this._submits._submit(send, options));
  }

  reset(values?: object): void {
    const { record, _syncing: syncing } = this;
    record._refuseIfPurged("reset");
    const baseline = values === undefined ? undefined : record._freeze(values);
    record._change(() => {
      if (baseline) syncing._startAnew(baseline);
      record.revert();
      if (baseline) record._become(baseline);
      this._serverIssues._set([], record._present());
      this._submits._update(undefined);
    });
  }

  keyOf(row: object): string {
    // Vue's `reactive` may have put a proxy around it.
    const raw = (row as { __v_raw?: object } | undefined)?.__v_raw ?? row;
    const node = nodeOf(raw) ?? nodeBehind(raw);
    if (!node) rejectArgument(this.record.name, "row", row, "a row of the record's data, or of its snapshot");
    if (!rowKeys.has(node)) rowKeys.set(node, `row-${++rowsWithKeys}`);
    return rowKeys.get(node) as string;
  }

  _keysOf(path: Path): string[] {
    return Array.isArray(path) && !path.length ? [] : toKeys(this.record.name, path);
  }

  _readSubmits(): Submits {
    this.record._cells._track("submits");
    return this._submits;
  }

  _readChecks(): Check[] {
    this.record._cells._track("checks");
    return [...this._checks];
  }

  /** It gives the same array while the issues are the same. While it is watched, the field is bound. */
  _issuesSignal(path: Keys): ReadonlySignal<readonly Issue[]> {
    const binding = this._placing._createBinding(path);
    let last = NONE;
    return this.record._computed("issuesAt", () => {
      binding._track();
      const issues = this._placing._issuesAt(path);
      if (!isSameList(issues, last, isSameIssue)) last = issues.length ? Object.freeze(issues) : NONE;
      return last;
    });
  }

  _readIssues(): PlacedIssue[] {
    const { record } = this;
    const blocking = (issue: Issue, waitsForTouch = true): PlacedIssue => ({
      _issue: issue,
      _waitsForTouch: waitsForTouch,
      _fallsToForm: true,
    });
    record._cells._track("issues");
    this._syncing._validation._read();
    const unreadable = this._controls?._readUnreadable() ?? [];
    // The field counts as emptied meanwhile, and what the schema says of that would only mislead.
    const isReadable = (issue: Issue): boolean => !unreadable.some((other) => isUnder(issue.path, [other._issue.path]));
    const found = [...this._syncing._validation._lastIssues, ...this._readChecks().flatMap((check) => check._issues())];
    return [
      ...unreadable.map((each) => blocking(each._issue, each._isUnfinished)),
      ...found.filter(isReadable).map((issue) => blocking(issue)),
      // No input shows an issue whose path names no field, so the form as a whole does.
      ...this._serverIssues._issues.map((issue) => ({
        _issue: issue,
        _waitsForTouch: false,
        _fallsToForm: !hasField(record.data, issue.path),
      })),
    ];
  }

  // For its submits and its record

  _unreadableIssues(): Issue[] {
    return this._controls?._readUnreadable().map((each) => each._issue) ?? [];
  }

  _focusFirstInvalid(): void {
    this._controls?._focusFirstInvalid();
  }

  _onReverted(): void {
    this._touched._clear();
    this._controls?._forgetTypedText();
  }

  _close(): void {
    for (const check of this._checks) check._cancel();
  }
}

function hasField(root: unknown, path: Issue["path"]): boolean {
  const parent = path.slice(0, -1).reduce((value, key) => own(value, key), root);
  return (parent === root || isContainer(parent)) && Object.hasOwn(parent as object, path.at(-1) as string);
}

/**
 * What an edit form needs beside its record: touched fields, checks, the server's issues, and a submit that never
 * rejects. It is the same object for the same record.
 *
 * @example
 * const form = formOf(tracked({ title: "" }, { schema }));
 * const isSaved = await form.submit(({ patch }) => api.update(patch));
 */
export function formOf<T extends object, Output = unknown>(record: Tracked<T, Output>): Form<T, Output> {
  if (!(record instanceof TrackedRecord)) rejectArgument("formOf", "record", record, "a tracked record");
  return record._formFrom(() => new RecordForm(record)) as unknown as Form<T, Output>;
}

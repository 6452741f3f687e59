import type { StandardSchemaV1 } from "@standard-schema/spec";
import { attempt } from "../errors.js";
import type { Plain } from "../kinds.js";
import { untracked } from "../peer.js";
import { failure, type Outcome, success } from "../promises.js";
import type { Editor } from "./editing/editor.js";
import { snapshotAt } from "./editing/live.js";
import type { Issue } from "./types.js";

/** What the schema says of one snapshot. */
export interface Verdict {
  readonly _issues: readonly Issue[];
  /** The schema's result, if there are no issues. */
  readonly _output?: unknown;
}

/** One run of the schema. It has an outcome at once, unless the schema is asynchronous. */
export interface SchemaRun {
  _outcome?: Outcome<Verdict>;
  /** Set if the schema gave a promise. This one never rejects. */
  _done?: Promise<void>;
}

const NO_ISSUES: readonly Issue[] = Object.freeze([]);

function toVerdict(result: StandardSchemaV1.Result<unknown>): Verdict {
  const toIssue = ({ path = [], message }: StandardSchemaV1.Issue): Issue => ({
    // ArkType's path is a subclass of `Array`, which `map` would keep.
    path: Array.from(path, (segment) => (typeof segment === "object" ? segment.key : segment) as string | number),
    message,
  });
  return result.issues
    ? { _issues: Array.from(result.issues, toIssue) }
    : { _issues: NO_ISSUES, _output: result.value };
}

export class Validation {
  readonly _runs = new WeakMap<object, SchemaRun>();
  /** The issues of the last answer about the data as they were then. */
  _lastIssues = NO_ISSUES;
  _isKnownAsync = false;

  constructor(readonly _editor: Editor) {}

  /** The run for a snapshot. With `retriesFailure`, one that threw is made again. */
  _runFor(snapshot: Plain, retriesFailure?: boolean): SchemaRun {
    const known = this._runs.get(snapshot);
    if (known && !(retriesFailure && known._outcome?._ok === false)) return known;
    const run: SchemaRun = {};
    this._runs.set(snapshot, run);
    try {
      untracked(() => this._start(run, snapshot));
    } catch (error) {
      run._outcome = failure(error);
    }
    if (known) this._tellReaders();
    return run;
  }

  _start(run: SchemaRun, snapshot: Plain): void {
    const result = this._editor._schema?.["~standard"].validate(snapshot) ?? { value: snapshot };
    if (!("then" in result)) run._outcome = success(toVerdict(result));
    else {
      const settle = (outcome: Outcome<Verdict>): void => {
        if (!run._done) return;
        run._outcome = outcome;
        // An answer about data that have changed since is for nobody.
        if (snapshot === this._editor._present()) attempt(() => this._tellReaders());
      };
      const done = Promise.resolve(result).then(toVerdict).then(success, failure).then(settle);
      this._throwIfNotAsync(snapshot);
      run._done = done;
    }
  }

  /** Zod gives a promise not only for an asynchronous schema, but whenever a refinement throws. */
  _throwIfNotAsync(snapshot: Plain): void {
    try {
      if (!this._isKnownAsync) (this._editor._schema as { safeParse?(value: unknown): unknown }).safeParse?.(snapshot);
    } catch (error) {
      if (!/synchronous parse/.test((error as Error)?.message)) throw error;
    }
    this._isKnownAsync = true;
  }

  _tellReaders(): void {
    this._editor._change(() => this._editor._cells._notify("validation"), false);
  }

  /** The run for the data as they are now. The running computed then depends on it. */
  _read(): SchemaRun {
    const editor = this._editor;
    if (!editor._schema) return { _outcome: success({ _issues: NO_ISSUES }) };
    editor._cells._track("validation");
    const run = this._runFor(snapshotAt(editor._root, []) as Plain);
    if (run._outcome?._ok) this._lastIssues = run._outcome._value._issues;
    return run;
  }

  /** It throws what a synchronous schema has thrown, since that is a fault in the schema. */
  _readOrThrow(): SchemaRun {
    const run = this._read();
    if (run._outcome?._ok === false && !run._done) throw run._outcome._error;
    return run;
  }
}

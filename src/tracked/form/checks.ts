import { attempt } from "../../errors.js";
import { failure, type Outcome, success } from "../../promises.js";
import type { Clock } from "../../time/clock.js";
import { wait } from "../../time/wait.js";
import { isUnder, valueAt } from "../paths.js";
import { liveAnchorAt, pathOf } from "../rows/anchors.js";
import type { Syncing } from "../syncing/syncing.js";
import type { Issue } from "../types.js";

export type Validate = (value: unknown, context: { readonly signal: AbortSignal }) => unknown;

/** One value on its way through a check. */
interface CheckRun {
  readonly _value: unknown;
  readonly _controller: AbortController;
  /** Set during the debounce. */
  _cancelWait?: (() => void) | undefined;
  /** Set once `validate` has been called. It resolves when that has answered, or the run is replaced. */
  _done?: Promise<void>;
  _outcome?: Outcome<string | undefined>;
}

/** One call of `form.check`. It runs for each value of its field that the schema accepts. */
export class Check {
  _run: CheckRun | undefined;
  readonly _onChange = (): void => this._update();

  constructor(
    readonly _syncing: Syncing,
    readonly _path: string[],
    readonly _validate: Validate,
    readonly _debounce: number,
    readonly _clock: Clock | undefined,
  ) {}

  _update(): void {
    const { _editor: editor, _validation: validation } = this._syncing;
    const value = valueAt(editor._present(), this._path);
    if (this._run && !editor._equal(this._run._value, value)) this._cancel();
    const { _outcome: verdict } = validation._runFor(editor._present());
    // While the schema has not answered, an answer for the same value still holds.
    if (!verdict) return;
    const isAccepted = verdict._ok && !verdict._value._issues.some((issue) => isUnder(issue.path, [this._path]));
    if (!isAccepted || editor._removal || this._syncing._isClosed) this._cancel();
    else if (!this._run) this._begin(value, this._debounce);
  }

  _begin(value: unknown, delay: number): void {
    const run: CheckRun = { _value: value, _controller: new AbortController() };
    this._run = run;
    this._tellReaders();
    if (delay > 0)
      run._cancelWait = wait(this._clock, delay, () => this._syncing._editor._change(() => this._ask(run), false));
    else this._ask(run);
  }

  _ask(run: CheckRun): void {
    const { signal } = run._controller;
    const settle = (outcome: Outcome<unknown>): void => {
      run._outcome = outcome._ok ? success(outcome._value ? `${outcome._value}` : undefined) : outcome;
      this._tellReaders();
    };
    const settleLater = (outcome: Outcome<unknown>): void => {
      if (!signal.aborted) attempt(() => this._syncing._editor._change(() => settle(outcome), false));
    };
    run._cancelWait?.();
    run._cancelWait = undefined;
    try {
      const answer = this._validate.call(undefined, run._value, { signal }) as PromiseLike<unknown> | undefined;
      if (typeof answer?.then !== "function") return void settle(success(answer));
      run._done = new Promise((resolve) => {
        signal.addEventListener("abort", () => resolve());
        Promise.resolve(answer).then(success, failure).then(settleLater).then(resolve);
      });
    } catch (error) {
      settle(failure(error));
    }
  }

  /** For a submit: skips the debounce, and with `retriesFailure` asks again after an error. Must be called in a change. */
  _hurry(retriesFailure: boolean): void {
    this._update();
    const run = this._run;
    if (run?._cancelWait) this._ask(run);
    else if (retriesFailure && run?._outcome?._ok === false) this._begin(run._value, 0);
  }

  _cancel(): void {
    const run = this._run;
    if (!run) return;
    this._run = undefined;
    run._cancelWait?.();
    if (!run._outcome) run._controller.abort();
    this._tellReaders();
  }

  _tellReaders(): void {
    this._syncing._editor._cells._notify("checks");
  }

  _isPending(): boolean {
    return !!this._run && !this._run._outcome;
  }

  _issues(): Issue[] {
    const outcome = this._run?._outcome;
    if (!outcome?._ok || outcome._value === undefined) return [];
    return [{ path: pathOf(liveAnchorAt(this._syncing._editor._root, this._path)), message: outcome._value }];
  }
}

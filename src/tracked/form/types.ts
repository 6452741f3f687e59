import type { Duration } from "../../time/duration.js";
import type { FieldAt, Path, PathIn, PathsIn } from "../path-types.js";
import type { Issue, SaveOptions, SaveRequest, Tracked } from "../types.js";

/** Something that the server rejects. The path refers to what was sent. */
export interface ServerIssue {
  readonly path?: Path;
  readonly message: string;
}

/** The options of `submit`. */
export interface SubmitOptions<Paths = readonly Path[]> extends SaveOptions<Paths> {
  /** `false` leaves untouched fields without their issues, for an autosave. */
  touch?: boolean;
  /** Sends an unedited form too, for a search or a "send again". */
  always?: boolean;
}

/** The options of `check`. */
export interface CheckOptions {
  /** How long the field has to stay as it is before the check runs. A submit does not wait for that. */
  debounce?: Duration;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a function that has no `return` on some paths gives `void`
type CheckAnswer = string | false | null | undefined | void;

/** Makes a path that is a literal and names no field a compile error. */
type WithPathsIn<T, Issues> = {
  readonly [Index in keyof Issues]: Issues[Index] extends { path: infer P } ? { readonly path: PathIn<T, P> } : unknown;
};

type CheckedPaths<T, Issues> = [Issues] extends [WithPathsIn<T, Issues>] ? unknown : WithPathsIn<T, Issues>;

/** What an edit form needs beside its record. All of it is reactive, and what it knows of a row moves with the row. */
export interface Form<T extends object, Output = unknown> {
  readonly record: Tracked<T, Output>;
  /** What `send`, the schema or a check threw in the submit that ended last, until the next one starts. */
  readonly error: unknown;
  /** True from `submit` to its end. */
  readonly isSubmitting: boolean;
  /** True while the schema or a check has not answered. */
  readonly isValidating: boolean;
  touch<const P extends Path>(path: PathIn<T, P>): void;
  isTouched<const P extends Path>(path: PathIn<T, P>): boolean;
  /**
   * The issues to show there: the server's, and once it is touched the schema's and the checks'. An issue whose own
   * field nobody subscribes to goes to the nearest one above or below it, or else to `[]`, the form as a whole.
   */
  issuesAt<const P extends Path>(path: PathIn<T, P>): readonly Issue[];
  /** What the baseline has for this field, wherever its row was then. */
  originalAt<const P extends Path>(path: PathIn<T, P>): FieldAt<T, P> | undefined;
  /** Whether the field differs from `originalAt`. So moving a row makes none of its fields dirty. */
  isDirty<const P extends Path>(path: PathIn<T, P>): boolean;
  /** Shows the server's issues. Each ends when its field is edited, and all when a submit sends. They block no save. */
  setIssues<const Issues extends readonly ServerIssue[]>(issues: Issues & NoInfer<CheckedPaths<T, Issues>>): void;
  /**
   * Adds a check of one field, such as "is this name taken?". `validate` gives a message or nothing. It runs once the
   * schema accepts the field, and blocks `submit`. Returns a function that removes it.
   */
  check<const P extends Path>(
    path: PathIn<T, P>,
    validate: (
      value: FieldAt<T, P>,
      context: { readonly signal: AbortSignal },
    ) => CheckAnswer | PromiseLike<CheckAnswer>,
    options?: CheckOptions,
  ): () => void;
  /** Goes back to the baseline, or to `values` as a new one, with nothing touched and no issue shown. */
  reset(values?: T): void;
  /** A key for rendering a row, live or from a snapshot. It survives a reorder, and an id from the server. */
  keyOf(row: object): string;
  /** Touches everything and saves. Resolves to whether that succeeded, and never rejects. */
  submit<const Paths extends readonly Path[]>(
    send: (request: SaveRequest<T, Output>) => unknown,
    options?: SubmitOptions<PathsIn<T, Paths>>,
  ): Promise<boolean>;
}

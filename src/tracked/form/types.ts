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
}

/** What an edit form needs beside its record. All of it is reactive, and what it knows of a row moves with the row. */
export interface Form<T extends object> {
  readonly record: Tracked<T>;
  /** What the last `send` threw, until the next submit. */
  readonly error: unknown;
  touch<const P extends Path>(path: PathIn<T, P>): void;
  isTouched<const P extends Path>(path: PathIn<T, P>): boolean;
  /** The schema's issues there once it is touched, and the server's. `[]` is the form as a whole. */
  issuesAt<const P extends Path>(path: PathIn<T, P>): readonly Issue[];
  /** What the baseline has for this field, wherever its row was then. */
  originalAt<const P extends Path>(path: PathIn<T, P>): FieldAt<T, P> | undefined;
  /** Whether the field differs from `originalAt`. So moving a row makes none of its fields dirty. */
  isDirty<const P extends Path>(path: PathIn<T, P>): boolean;
  /** Shows the server's issues. Each ends when its field is edited, and all at the next submit. They block no save. */
  setIssues(issues: readonly ServerIssue[]): void;
  /** Touches everything and saves. Resolves to whether that succeeded, and never rejects. */
  submit<const Paths extends readonly Path[]>(
    send: (request: SaveRequest<T>) => unknown,
    options?: SubmitOptions<PathsIn<T, Paths>>,
  ): Promise<boolean>;
}

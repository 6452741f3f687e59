import type { StandardSchemaV1 } from "@standard-schema/spec";
import { LazyError } from "../errors.js";
import { untracked } from "../graph/index.js";
import type { Issue } from "./types.js";

const NO_ISSUES: readonly Issue[] = [];

export function validate(subject: string, schema: StandardSchemaV1 | undefined, snapshot: unknown): readonly Issue[] {
  const result = untracked(() => schema?.["~standard"].validate(snapshot));
  if (result instanceof Promise) {
    result.catch(() => {});
    throw new LazyError(
      "INVALID_ARGUMENT",
      subject,
      "got a schema that answers asynchronously. Pass a synchronous one.",
    );
  }
  const toIssue = ({ path = [], message }: StandardSchemaV1.Issue): Issue => ({
    path: path.map((segment) => (typeof segment === "object" ? segment.key : segment) as string | number),
    message,
  });
  return result?.issues?.map(toIssue) ?? NO_ISSUES;
}

import type { StandardSchemaV1 } from "@standard-schema/spec";
import { LazyError, report } from "../errors.js";
import { untracked } from "../peer.js";
import type { Issue } from "./types.js";

const NO_ISSUES: readonly Issue[] = [];

type Parser = { safeParse?(value: unknown): unknown };

/** Zod answers with a promise not only for an async schema, but whenever a refinement throws. */
function refusePromise(subject: string, schema: Parser, snapshot: unknown, result: PromiseLike<unknown>): never {
  result.then(undefined, schema.safeParse ? () => {} : report);
  try {
    untracked(() => schema.safeParse?.(snapshot));
  } catch (error) {
    if (!/synchronous parse/.test((error as Error)?.message)) throw error;
  }
  throw new LazyError("INVALID_ARGUMENT", subject, "got a schema that answers asynchronously. Pass a synchronous one.");
}

export function validate(subject: string, schema: StandardSchemaV1 | undefined, snapshot: unknown): readonly Issue[] {
  const result = untracked(() => schema?.["~standard"].validate(snapshot));
  if (result && "then" in result) refusePromise(subject, schema as Parser, snapshot, result);
  const toIssue = ({ path = [], message }: StandardSchemaV1.Issue): Issue => ({
    path: path.map((segment) => (typeof segment === "object" ? segment.key : segment) as string | number),
    message,
  });
  return result?.issues?.map(toIssue) ?? NO_ISSUES;
}

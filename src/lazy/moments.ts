// The order of invalidations, loads and writes, by which "was it before?" is answered without a clock.

/** Goes up at each tag invalidation, and whenever something else has to be told from what came before it. */
export let moment = 0;

export const nextMoment = (): number => ++moment;

const REMEMBERED_TAGS = 1000;

// Two generations, so that forgetting is one step. Together they have at least the last 1,000 tags.
let recent = new Map<string, number>();
let older = new Map<string, number>();
let olderEndedAt = 0;
/** Any tag may have been invalidated up to this moment. */
let forgottenUntil = 0;

/** With no tag, it stands for every tag. */
export function logInvalidation(tag?: string): void {
  if (tag === undefined) forgottenUntil = ++moment;
  else if (recent.set(tag, ++moment).size >= REMEMBERED_TAGS) {
    forgottenUntil = Math.max(forgottenUntil, olderEndedAt);
    olderEndedAt = moment;
    older = recent;
    recent = new Map();
  }
}

/** One of the tags that was invalidated after `since`. If too much has happened to know, it errs towards the first. */
export const findInvalidated = (tags: readonly string[], since: number): string | undefined =>
  tags.find((tag) => (recent.get(tag) ?? older.get(tag) ?? 0) > since) ??
  (forgottenUntil > since ? tags[0] : undefined);

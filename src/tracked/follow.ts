import { checkType, rejectArgument } from "../arguments.js";
import { attempt } from "../errors.js";
import { effect, untracked } from "../graph/index.js";
import type { AsyncFace } from "../load/face.js";
import type { RecordState } from "./state.js";

export function follow(
  record: RecordState & { rebase(theirs: object): unknown },
  source: AsyncFace<unknown>,
  select = (value: unknown) => value,
): () => void {
  if (!source?._readConfirmed) rejectArgument(record.name, "source to follow", source, "an async lazy");
  checkType(record.name, "select", select, "function");
  const invalidate = (): void => source.invalidate("saved");
  let last: [value: unknown, from: number] | undefined;
  const stop = effect(() => {
    const [value, from] = source._readConfirmed();
    // A load that began before the last save was answered may not have that save in it. A seed is from -1.
    if (from < record._savedAt || (last && Object.is(last[0], value) && last[1] === from)) return;
    // It may show the rows being saved under ids that only the answer can explain. So it waits to see if the save fails.
    if (record._sending?.[1]) return void record._cells._track("status");
    last = [value, from];
    attempt(() =>
      untracked(() => {
        const theirs = select(value);
        if (theirs != null && record._removal !== "purged") record.rebase(theirs as object);
      }),
    );
  });
  record._onSaved.add(invalidate);
  return () => {
    record._onSaved.delete(invalidate);
    stop();
  };
}

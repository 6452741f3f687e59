import { checkType, rejectArgument } from "../arguments.js";
import { attempt } from "../errors.js";
import { effect, untracked } from "../graph/index.js";
import type { LazyNode } from "../lazy/node.js";
import type { AsyncFace } from "../load/face.js";
import type { Machine } from "../load/machine.js";
import type { RecordState } from "./state.js";

const confirmedOf = (node: LazyNode<unknown>): unknown => node._held;
const valueFromOf = (node: LazyNode<unknown>): number =>
  node._hasValue() ? (node._driver as Machine<unknown>)._valueFrom : -1;

export function follow(
  record: RecordState,
  source: AsyncFace<unknown>,
  select = (value: unknown) => value,
): () => void {
  if (!source?._machine) rejectArgument(record.name, "source to follow", source, "an async lazy");
  checkType(record.name, "select", select, "function");
  const node = source._node;
  const invalidate = (): void => source.invalidate("saved");
  let last: [value: unknown, from: number] | undefined;
  const stop = effect(() => {
    source.value;
    const [value, from] = [node._ask(confirmedOf), node._ask(valueFromOf)];
    // A load that began before the last save was answered may not have that save in it. A seed is from -1.
    if (from < record._savedAt || (last && Object.is(last[0], value) && last[1] === from)) return;
    // It may show the rows being saved under ids that only the answer can explain. So it waits to see if the save fails.
    if (record._sending?.[2]) return record._cells._track("status");
    last = [value, from];
    attempt(() =>
      untracked(() => {
        const theirs = select(value) ?? undefined;
        if (theirs !== undefined && record._removal !== "purged")
          record._change(() => record._rebase(record._freeze(theirs)));
      }),
    );
  });
  record._onSaved.add(invalidate);
  return () => {
    record._onSaved.delete(invalidate);
    stop();
  };
}

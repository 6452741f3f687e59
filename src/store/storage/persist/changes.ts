import { hear } from "../../../events/hear.js";
import { isFamily } from "../../../family/family.js";
import { isPlainSignal, type Source, versionOf, Watcher } from "../../../graph/index.js";
import { isResource } from "../../../load/resource.js";
import { inScope } from "../../../scope/owner.js";
import { type Observable, subjectOf } from "../../../status/observers.js";
import type { TrackedRecord } from "../../../tracked/record.js";
import { isRecord } from "../../../tracked/syncing/saved.js";
import { membersOf, type Thing } from "../../walk.js";

/** `"updated"` is a change that no user made, such as a rebase. `"deleted"` says that its family has deleted it. */
export type RecordChange = "edited" | "updated" | "deleted";

type Args = readonly unknown[] | undefined;

export interface ChangeListener {
  _onValue(thing: Thing, args: Args): void;
  _onRecord(record: TrackedRecord, args: Args, change: RecordChange): void;
}

/**
 * Tells of each change to what is stored of a thing, and at once of what it has already. It is no reader, and holds no
 * member. Returns a function that stops it.
 */
export function watchChanges(thing: Thing, listener: ChangeListener): () => void {
  let isStopped = false;
  const stops: (() => void)[] = [];

  // A rebase raises no event, so a record has a hook of its own.
  function watchRecord(member: Thing, args?: Args): void {
    if (!isRecord(member)) return;
    const tell = (isEdit: boolean): unknown =>
      isStopped ? member._onChange.delete(tell) : listener._onRecord(member, args, isEdit ? "edited" : "updated");
    member._onChange.add(tell);
    tell(false);
  }
  function onEvent({ type, source, args }: { type: string; source: Thing; args?: unknown[] }): void {
    if (isResource(source) && /^(computed|set|reset)$/.test(type)) listener._onValue(source, args);
  }

  if (isPlainSignal(thing)) {
    const watcher = new Watcher(() => listener._onValue(thing, undefined));
    watcher._watch(thing as Source);
    stops.push(() => watcher._stop());
    if (versionOf(thing as Source)) listener._onValue(thing, undefined);
  }
  for (const { _part: member, _args: args } of membersOf(thing)) {
    watchRecord(member, args);
    if (isResource(member) && member._snapshot()) listener._onValue(member, args);
  }
  if (isFamily(thing)) {
    stops.push(
      thing._onCreate(watchRecord),
      thing._onDelete((member, args) => isRecord(member) && listener._onRecord(member, args, "deleted")),
    );
  }
  // `persist` ends with the store that it is given, and not with one whose factory happens to be running.
  if (isFamily(thing) || isResource(thing))
    stops.push(inScope(undefined, () => hear(subjectOf(thing) as Observable, onEvent)));
  return () => {
    isStopped = true;
    for (const stop of stops) stop();
  };
}

import { overhear } from "../../events/overhear.js";
import { Gate, type Source, subjectOf } from "../../graph/index.js";
import type { RecordState } from "../../tracked/state.js";
import { membersOf, type Thing } from "../walk.js";
import { kindOf } from "./entries.js";

/** `isGone` says that a family has deleted the record. */
type OnChange = (member: Thing, args: readonly unknown[] | undefined, isGone?: boolean) => void;

/** Tells of each change to what is stored of a thing. It is no reader, and holds no member. Returns a function that stops it. */
export function watchChanges(thing: Thing, onChange: OnChange): () => void {
  const registry = thing._registry;
  let isStopped = false;

  // A rebase raises no event, so a record has a hook of its own.
  function watchRecord(member: Thing, args?: readonly unknown[]): void {
    if (!member._root) return;
    const record = member as RecordState;
    const tell = (): unknown => (isStopped ? record._onChange.delete(tell) : onChange(member, args));
    record._onChange.add(tell);
  }
  const onDelete = (member: Thing, args: readonly unknown[]): void => onChange(member, args, true);
  function onEvent({ type, source, args }: { type: string; source: Thing; args?: unknown[] }): void {
    if (source._machine && /^(computed|set|reset)$/.test(type)) onChange(source, args);
  }

  const gate = new Gate(() => onChange(thing, undefined));
  if (kindOf(thing) === "signal") gate._open(thing as Source);
  for (const [member, args] of membersOf(thing)) watchRecord(member, args);
  registry?._onCreate.add(watchRecord);
  registry?._onDelete.add(onDelete);
  const stopHearing = (registry ?? thing._machine) && overhear(subjectOf(thing) as never, onEvent);
  return () => {
    isStopped = true;
    gate._close();
    registry?._onCreate.delete(watchRecord);
    registry?._onDelete.delete(onDelete);
    stopHearing?.();
  };
}

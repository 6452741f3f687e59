import { hear } from "../../events/hear.js";
import { isFamily } from "../../family/family.js";
import { isPlainSignal, type Source, Watcher } from "../../graph/index.js";
import { isResource } from "../../load/resource.js";
import { type Observable, subjectOf } from "../../status/observers.js";
import { isRecord } from "../../tracked/saved.js";
import { membersOf, type Thing } from "../walk.js";

/** `isGone` says that a family has deleted the record. */
type OnChange = (member: Thing, args: readonly unknown[] | undefined, isGone?: boolean) => void;

/** Tells of each change to what is stored of a thing. It is no reader, and holds no member. Returns a function that stops it. */
export function watchChanges(thing: Thing, onChange: OnChange): () => void {
  let isStopped = false;
  const stops: (() => void)[] = [];

  // A rebase raises no event, so a record has a hook of its own.
  function watchRecord(member: Thing, args?: readonly unknown[]): void {
    if (!isRecord(member)) return;
    const tell = (): unknown => (isStopped ? member._onChange.delete(tell) : onChange(member, args));
    member._onChange.add(tell);
  }
  function onEvent({ type, source, args }: { type: string; source: Thing; args?: unknown[] }): void {
    if (isResource(source) && /^(computed|set|reset)$/.test(type)) onChange(source, args);
  }

  if (isPlainSignal(thing)) {
    const watcher = new Watcher(() => onChange(thing, undefined));
    watcher._watch(thing as Source);
    stops.push(() => watcher._stop());
  }
  for (const { _part: member, _args: args } of membersOf(thing)) watchRecord(member, args);
  if (isFamily(thing))
    stops.push(
      thing._onCreate(watchRecord),
      thing._onDelete((member, args) => onChange(member, args, true)),
    );
  if (isFamily(thing) || isResource(thing)) stops.push(hear(subjectOf(thing) as Observable, onEvent));
  return () => {
    isStopped = true;
    for (const stop of stops) stop();
  };
}

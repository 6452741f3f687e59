// Which value wins for a signal or a record: the page's if the page has changed it, and otherwise the latest text's.
import { type Source, versionOf } from "../../../graph/index.js";
import type { Signal } from "../../../peer.js";
import { haveSameContent } from "../../../share.js";
import type { TrackedRecord } from "../../../tracked/record.js";
import { editMarkOf, isRecord, replaceRecord } from "../../../tracked/syncing/saved.js";
import type { Thing } from "../../walk.js";
import type { Entry } from "../entries.js";

export type SettingEntry = Extract<Entry, { kind: "signal" | "record" }>;

/** Something that differs once anyone has written or edited the thing. It is 0 until then. */
export const changeMarkOf = (thing: Thing): unknown =>
  isRecord(thing) ? editMarkOf(thing) : versionOf(thing as Source);

/** For each thing that was hydrated: when the server wrote that text, and the thing's change mark afterwards. */
const hydrated = new WeakMap<object, { readonly _at: number; readonly _mark: unknown }>();

/** `isMeant` is false if the server left it as it was made, and nothing in the text depends on it. */
export function takesSetting(thing: Thing, at: number, isMeant: boolean): boolean {
  const earlier = hydrated.get(thing);
  if (changeMarkOf(thing) !== (earlier?._mark ?? 0)) return false;
  return !earlier || (isMeant && at > earlier._at);
}

export const hasSettingOf = (thing: Thing, entry: SettingEntry): boolean =>
  haveSameContent(isRecord(thing) ? thing._present() : (thing as Signal).peek(), entry.value);

export function putSetting(thing: Thing, entry: SettingEntry, at: number, isMeant: boolean): void {
  if (entry.kind === "record") replaceRecord(thing as TrackedRecord, entry);
  else if (!hasSettingOf(thing, entry)) (thing as Signal).value = entry.value;
  // A layout's text may be written after its page's, and must not make that one look outdated.
  hydrated.set(thing, { _at: isMeant ? at : -Infinity, _mark: changeMarkOf(thing) });
}

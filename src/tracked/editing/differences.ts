import { isPlain, type Plain } from "../../kinds.js";
import { type Ignored, ignoredBelow, own, pathKey } from "../paths.js";
import type { Change } from "../types.js";
import { type Equal, haveSameShape, keysOfAll } from "./equality.js";
import { nodeOf, type RecordContext, startComparison } from "./live.js";

/** Whether a live value differs from a frozen one. It costs in proportion to the edits since it was last asked. */
export function differs(value: unknown, base: unknown, ignored: Ignored, equal: Equal): boolean {
  const node = nodeOf(value);
  if (!node || ignored === true) return !equal(value, base, ignored);
  const raw = node._raw;
  // The root may be a class instance.
  if (!(Array.isArray(raw) ? haveSameShape(raw, base) : isPlain(base))) return true;
  if (node._snapshot === base) {
    node._comparison = undefined;
    return false;
  }
  let comparison = node._comparison;
  if (!comparison || comparison._base !== base || comparison._ignored !== ignored) {
    comparison = startComparison(base, ignored, keysOfAll(raw, base));
    node._comparison = comparison;
  }
  for (const key of comparison._unchecked) {
    if (differs(own(raw, key), own(base, key), ignoredBelow(ignored, key), equal)) comparison._differing.add(key);
    else comparison._differing.delete(key);
  }
  comparison._unchecked.clear();
  return comparison._differing.size > 0;
}

/** The deepest fields at which a snapshot differs from the baseline. */
export function listChanges(record: RecordContext, baseline: Plain, snapshot: Plain): readonly Change[] {
  const changes: Change[] = [];
  function visit(from: unknown, to: unknown, ignored: Ignored, path: Change["path"]): void {
    if (ignored !== true && from !== to && haveSameShape(from, to)) {
      for (const key of keysOfAll(from, to)) {
        const left = own(from, key);
        const right = own(to, key);
        if (left !== right) visit(left, right, ignoredBelow(ignored, key), [...path, pathKey(to, key)]);
      }
    } else if (!record._equal(from, to, ignored)) changes.push({ path, from, to });
  }
  visit(baseline, snapshot, record._ignored, []);
  return Object.freeze(changes);
}

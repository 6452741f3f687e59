// Makes the live tree equal to frozen data, in place, so that objects read from `data` stay the same live objects.
import { isContainer, type Plain } from "../../kinds.js";
import { takeIn } from "../editing/intake.js";
import { LiveNode, nodeOf, snapshotOf, takenFrom } from "../editing/live.js";
import { own } from "../paths.js";
import { type IdFields, matchRows, nodeBehind, type Rows } from "./matching.js";

const fits = (node: LiveNode | undefined, target: unknown): node is LiveNode =>
  !!node && Array.isArray(target) === Array.isArray(node._raw);

const contains = (outer: LiveNode | undefined, inner: LiveNode): boolean =>
  !!outer && (outer === inner || Object.values(outer._raw).some((part) => contains(nodeOf(part), inner)));

export function reconcile(node: LiveNode, target: Plain, idFields: IdFields): void {
  if (node._snapshot === target) return;
  const { _subject: record, _raw: raw } = node;
  const items = Array.isArray(raw) ? raw.map(nodeOf) : undefined;
  const origins =
    items && matchRows(node._takeSnapshot() as unknown as Rows, target as unknown as Rows, idFields)._origins;
  takenFrom.set(target, node);

  /** The one that is here already, else the one that `value` was taken from, wherever that is now, else a new one. */
  function nodeFor(key: string, value: unknown): LiveNode {
    const present = items ? items[origins?.[+key] as number] : nodeOf(own(raw, key));
    const former = nodeBehind(value);
    // `data.selected = data.rows[1]` puts a row in a second place, and a revert must not turn it into another.
    if (fits(present, value) && (items || present === former || present._places.length < 2)) return present;
    if (fits(former, value) && former._subject === record && !contains(former, node)) return former;
    return new LiveNode(record, (Array.isArray(value) ? [] : {}) as Plain);
  }

  for (const key of Object.keys(raw)) if (!Object.hasOwn(target, key)) node._remove(key);
  for (const [key, value] of Object.entries(target)) {
    if (isContainer(value)) node._put(key, nodeFor(key, value)._proxy);
    else if (!Object.hasOwn(raw, key) || !record._equal(snapshotOf(raw[key]), value)) {
      node._put(key, takeIn(record, value, [], true));
    }
  }
  if (items) node._put("length", target.length);

  for (const [key, value] of Object.entries(target)) {
    const child = nodeOf(raw[key]);
    if (!child) continue;
    // An object that is in several places may have to become different things. The other places get copies.
    if (child._places.length > 1 && child._takeSnapshot() !== value) {
      for (const { _parent: parent, _key: place } of child._places) {
        if (parent !== node || place !== key) parent._put(place, takeIn(record, child._takeSnapshot(), [], true));
      }
    }
    reconcile(child, value as Plain, idFields);
  }
}

// Makes the live tree equal to frozen data, in place, so that objects read from `data` stay the same live objects.
import { isContainer, type Plain } from "../kinds.js";
import { takeIn } from "./intake.js";
import { type LiveNode, nodeOf, releaseOrphans, snapshotOf, takenFrom } from "./live.js";
import { own } from "./paths.js";

export const idOf = (item: unknown): unknown => own(nodeOf(item)?._raw ?? item, "id") ?? undefined;

const fits = (node: LiveNode | undefined, target: unknown): node is LiveNode =>
  !!node && isContainer(target) && Array.isArray(target) === Array.isArray(node._raw);

const contains = (outer: LiveNode | undefined, inner: LiveNode): boolean =>
  !!outer && (outer === inner || Object.values(outer._raw).some((part) => contains(nodeOf(part), inner)));

/** The live item for each target: the one with its id, else the one that it was taken from, else the one in its place. */
function matchItems(array: LiveNode, targets: unknown[]): (LiveNode | undefined)[] {
  const items = Array.from(array._raw as unknown as unknown[], nodeOf);
  const byId = new Map(items.map((item) => [idOf(item?._raw), item]));
  const free = new Set(items);
  const claim = (item: LiveNode | undefined, target: unknown) =>
    fits(item, target) && free.delete(item) ? item : undefined;
  byId.delete(undefined);
  for (const target of targets) {
    const removed = takenFrom.get(target as object);
    if (removed?._isLinked === false && !contains(removed, array)) free.add(removed);
  }
  return targets
    .map((target) => claim(byId.get(idOf(target)), target))
    .map((match, index) => match ?? claim(takenFrom.get(targets[index] as object), targets[index]))
    .map(
      (match, index) =>
        match ?? (idOf(items[index]?._raw) === undefined ? claim(items[index], targets[index]) : undefined),
    );
}

export function reconcile(node: LiveNode, target: Plain): void {
  const { _subject: record, _raw: raw } = node;
  const copyOf = (value: unknown): unknown => takeIn(record, value, [], true);
  const matches = Array.isArray(target) ? matchItems(node, target) : undefined;
  takenFrom.set(target, node);

  for (const key of Object.keys(raw)) if (!Object.hasOwn(target, key)) node._remove(key);
  for (const [key, value] of Object.entries(target)) {
    const match = matches ? matches[+key] : nodeOf(own(raw, key));
    if (fits(match, value)) node._put(key, match._proxy);
    else if (isContainer(value) || !Object.hasOwn(raw, key) || !record._equal(snapshotOf(raw[key]), value)) {
      node._put(key, copyOf(value));
    }
  }
  if (matches) node._put("length", matches.length);
  releaseOrphans();

  for (const [key, value] of Object.entries(target)) {
    const child = nodeOf(raw[key]);
    if (!child || record._equal(child._takeSnapshot(), value)) continue;
    // An object that is in several places may have to become different things. Its first place keeps it.
    for (const [parent, place] of child._places.slice(1)) parent._put(place, copyOf(child._takeSnapshot()));
    reconcile(nodeOf(raw[key]) as LiveNode, value as Plain);
  }
}

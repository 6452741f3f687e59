// A store is the user's own object. This finds what is in it, and calls no getter.

import { refuseForeignSignal, rejectArgument } from "../arguments.js";
import { FORM, isMap, isSet, OURS } from "../kinds.js";
import { Signal, untracked } from "../peer.js";
import type { Part } from "../scope/part.js";

/** A part, or a plain signal or computed, which has none of a part's members. */
export type Thing = Partial<Part>;

export interface WalkOptions {
  /** Whether to look inside a `Map` or a `Set`. Storage does not, since their contents have no lasting paths. */
  readonly _entersCollections?: boolean;
  /** Picks the objects not to look into. */
  _stopsAt?(object: object): boolean;
}

function childrenOf(object: object, options: WalkOptions): [key: string, child: unknown][] {
  const keys = FORM in object ? ["record"] : Object.keys(object);
  const own = keys.map((key): [string, unknown] => [key, Object.getOwnPropertyDescriptor(object, key)?.value]);
  if (!options._entersCollections || !(isMap(object) || isSet(object))) return own;
  const contents = isMap(object) ? [...object.keys(), ...object.values()] : [...object];
  return [...own, ...contents.map((child, index): [string, unknown] => [`#${index}`, child])];
}

/** Each thing by its dotted path. One that is in two places has the shorter path. */
export function walkStore(subject: string, store: object, options: WalkOptions = {}): Map<string, Thing> {
  if (Object(store) !== store) rejectArgument(subject, "store", store, "an object of signals, lazies and records");
  const things = new Map<string, Thing>();
  // A map visits what is added to it during the loop.
  const paths = new Map<object, string>([[store, ""]]);
  untracked(() => {
    for (const [object, path] of paths) {
      if (options._stopsAt?.(object)) continue;
      refuseForeignSignal(subject, `"${path}"`, object);
      if (object instanceof Signal || OURS in object) things.set(path, object as Thing);
      else if (typeof object !== "function" && !ArrayBuffer.isView(object)) {
        for (const [key, child] of childrenOf(object, options)) {
          if (Object(child) === child && !paths.has(child as object))
            paths.set(child as object, path ? `${path}.${key}` : key);
        }
      }
    }
  });
  return things;
}

/** A family's members, the weakly held too, with their arguments. Anything else is its own only member. */
export const membersOf = (thing: Thing): { readonly _part: Thing; readonly _args?: readonly unknown[] }[] =>
  thing._members?.() ?? [{ _part: thing }];

export const allIn = (things: Iterable<Thing>): Thing[] =>
  [...things].flatMap((thing) => membersOf(thing).map((member) => member._part));

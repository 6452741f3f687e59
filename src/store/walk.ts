// A store is the user's own object. This finds what is in it, and calls no getter.
import { rejectArgument } from "../arguments.js";
import { LazyError } from "../errors.js";
import type { Registry } from "../family/registry.js";
import { Signal, untracked } from "../graph/index.js";
import { FORM, OURS } from "../kinds.js";
import type { LazyNode } from "../lazy/node.js";
import type { AsyncFace } from "../load/face.js";
import type { RecordState } from "../tracked/state.js";

/** Anything of ours, or a signal. Each kind is told by a member, so that no kind's code has to be imported. */
export interface Thing {
  name?: string;
  /** An async lazy or a paged list. */
  _machine?: AsyncFace<unknown>["_machine"];
  /** A sync lazy. A configurable has it behind `_node`. */
  _reset?: LazyNode<unknown>["_reset"];
  _node?: Thing;
  /** A family. */
  _registry?: Registry;
  _keyOf?(args: unknown[]): unknown[];
  /** A mutation. */
  _close?(): void;
  /** A record. */
  _root?: RecordState["_root"];
}

/** Each thing by its dotted path. One that is in two places has the shorter path. */
export function walkStore(subject: string, store: object): Map<string, Thing> {
  if (Object(store) !== store) rejectArgument(subject, "store", store, "an object of signals, lazies and records");
  const things = new Map<string, Thing>();
  // A map visits what is added to it during the loop.
  const paths = new Map<object, string>([[store, ""]]);
  untracked(() => {
    for (const [object, path] of paths) {
      const own = (key: string): unknown => Object.getOwnPropertyDescriptor(object, key)?.value;
      if (object instanceof Signal || OURS in object) things.set(path, object as Thing);
      else if ("peek" in object && "brand" in object) {
        const problem = `got "${path}" from another copy of signals-core. Load both packages by import, or both by require.`;
        throw new LazyError("INCOMPATIBLE_SIGNALS", subject, problem);
      } else if (typeof object !== "function" && !ArrayBuffer.isView(object)) {
        for (const key of FORM in object ? ["record"] : Object.keys(object)) {
          const part = own(key) as object;
          if (Object(part) === part && !paths.has(part)) paths.set(part, path ? `${path}.${key}` : key);
        }
      }
    }
  });
  return things;
}

/** A family's members, the weakly held too, with their arguments. Anything else is its own only member. */
export function membersOf(thing: Thing): [member: Thing, args?: readonly unknown[]][] {
  return thing._registry?._members() ?? [[thing]];
}

export const allIn = (things: Iterable<Thing>): Thing[] =>
  [...things].flatMap((thing) => membersOf(thing).map(([member]) => member));

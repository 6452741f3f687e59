// What tools need to know of a store. Nothing here runs a factory, subscribes, or counts as use.
import { rejectArgument } from "../arguments.js";
import type { Entry } from "../family/entry.js";
import type { Registry } from "../family/registry.js";
import {
  countReaders,
  lastValueOf,
  type Observable,
  type Source,
  subjectOf,
  untracked,
  writesOf,
} from "../graph/index.js";
import type { LazyNode } from "../lazy/node.js";
import { tagsOn } from "../lazy/policy.js";
import type { AsyncFace } from "../load/face.js";
import { type Thing, walkStore } from "./walk.js";

/** What {@link factsOf} tells. Each property is looked up when it is read. */
export interface Facts {
  readonly kind: "signal" | "computed" | "timer" | "lazy" | "async" | "paged" | "family" | "record" | "mutation";
  /** The last value of a signal of any kind. For an async lazy that is the confirmed one, beneath any previews. */
  readonly value: unknown;
  /** How many milliseconds ago an async lazy's value arrived. */
  readonly age: number | undefined;
  /** How many effects subscribe to it, directly or further down. For a record, how many of its fields are watched. */
  readonly readers: number;
  readonly tags: readonly string[];
  /** Set for a family's member. */
  readonly member: { readonly family: object; readonly args: readonly unknown[] } | undefined;
}

function kindOf(thing: Thing, node: Thing): Facts["kind"] {
  if (thing._machine) return "loadMore" in thing ? "paged" : "async";
  if (typeof thing === "function") return (thing as Thing)._registry ? "family" : "mutation";
  if (thing._root) return "record";
  if (node._reset) return "lazy";
  return "nextSignal" in thing ? "timer" : writesOf(node) === undefined ? "computed" : "signal";
}

/**
 * What is known of a signal, lazy, timer, family, record or mutation without reading it.
 *
 * @example
 * const { age, readers, tags } = factsOf(user);
 */
export function factsOf(thing: object): Facts {
  const node = subjectOf(thing) as Observable & Thing & { _port?: Source; _watchedFields?: number };
  if (!node?._notice && !(Object(thing) === thing && "peek" in thing)) {
    rejectArgument("factsOf", "argument", thing, "a signal, lazy, timer, family, record or mutation");
  }
  const machine = (thing as Thing)._machine;
  const source = "peek" in thing ? (node._port ?? (node as unknown as Source)) : undefined;
  return {
    kind: kindOf(thing, node),
    get value() {
      return source && lastValueOf(source);
    },
    get age() {
      return machine?._updatedAt === undefined ? undefined : untracked(() => machine._clock.value) - machine._updatedAt;
    },
    get readers() {
      return source ? countReaders(source) : (node._watchedFields ?? node._observers?._watchers ?? 0);
    },
    get tags() {
      const parts = (thing as AsyncFace<unknown>)._parts?.().map((part) => part._node) ?? [];
      const nodes = [node as unknown as LazyNode<unknown>, ...parts];
      return [...new Set(nodes.flatMap(tagsOn))];
    },
    get member() {
      const entry = node._observers?._owner as Entry | undefined;
      return entry?._keeper && { family: (entry._keeper as Registry)._family, args: entry._args };
    },
  };
}

/**
 * The signals, lazies, families, records and mutations in a store, by their dotted paths. It calls no getter.
 *
 * @example
 * for (const [path, thing] of contentsOf(store)) console.log(path, factsOf(thing).kind);
 */
export const contentsOf = (store: object): ReadonlyMap<string, object> => walkStore("contentsOf", store);

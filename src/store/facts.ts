// What tools need to know of a store. Nothing here runs a factory, subscribes, or counts as use.
import { rejectArgument } from "../arguments.js";
import { entryOf } from "../family/entry.js";
import { countReaders, isPlainSignal, lastValueOf, type Source } from "../graph/index.js";
import { tagsOn } from "../lazy/node.js";
import { Signal } from "../peer.js";
import { type Observable, subjectOf } from "../status/observers.js";
import { storedChecks } from "./stored.js";
import { type Thing, walkStore } from "./walk.js";

/** What {@link factsOf} tells. Each property is looked up when it is read. */
export interface Facts {
  readonly kind: "signal" | "computed" | "timer" | "lazy" | "async" | "paged" | "family" | "record" | "mutation";
  /** The last value of a signal of any kind. For an async lazy that is the confirmed one, without any previews. */
  readonly value: unknown;
  /** How many milliseconds ago an async lazy's value arrived. */
  readonly age: number | undefined;
  /** How many effects subscribe to it, directly or further down. For a record, how many of its fields are watched. */
  readonly readers: number;
  readonly tags: readonly string[];
  /** Whether `persist` has written a record's draft, whole. */
  readonly isStored: boolean;
  /** Set for a family's member. */
  readonly member: { readonly family: object; readonly args: readonly unknown[] } | undefined;
}

/**
 * What is known of a signal, lazy, timer, family, record or mutation without reading it.
 *
 * @example
 * const { age, readers, tags } = factsOf(user);
 */
export function factsOf(thing: object): Facts {
  const node = subjectOf(thing) as Observable & { _source?: Source };
  const isSignal = Object(thing) === thing && "peek" in thing;
  if (!node?._notice && !isSignal) {
    rejectArgument("factsOf", "argument", thing, "a signal, lazy, timer, family, record or mutation");
  }
  const part: Thing = thing;
  const source = isSignal ? (node._source ?? (node as unknown as Source)) : undefined;
  return {
    kind: part._kind ?? (isPlainSignal(node) ? "signal" : "computed"),
    get value() {
      const confirmed = part._facts?.()._confirmed;
      return confirmed ? confirmed._value : source && lastValueOf(source);
    },
    get age() {
      return part._facts?.()._age;
    },
    get readers() {
      return part._facts?.()._readers ?? (source ? countReaders(source) : (node._observers?._watcherCount ?? 0));
    },
    get tags() {
      return [...new Set(part._facts?.()._tags ?? tagsOn(node as object))];
    },
    get isStored() {
      return !!storedChecks.get(thing)?.();
    },
    get member() {
      const entry = entryOf(node);
      return entry?._keeper && { family: entry._keeper._family, args: entry._args };
    },
  };
}

/**
 * The signals, lazies, families, records and mutations in a store, by their dotted paths. It calls no getter.
 *
 * @example
 * for (const [path, thing] of contentsOf(store)) console.log(path, factsOf(thing).kind);
 */
export const contentsOf = (store: object): ReadonlyMap<string, object> =>
  // An entity holds no data, and has no facts.
  new Map([...walkStore("contentsOf", store)].filter(([, thing]) => thing._kind ?? thing instanceof Signal));

import { rejectArgument } from "./arguments.js";
import { Signal, type Source } from "./graph/internals.js";
import { sourcesOf } from "./graph/relink.js";
import type { Trigger } from "./lazy/tags.js";

/** A signal, computed, lazy, timer or tracked record that something depends on. */
export interface Dependency {
  readonly name?: string;
}

/**
 * What a lazy or computed read directly in its last run, for tools that draw the graph. It runs nothing and tracks
 * nothing. Reading a property, such as `state` or a record's field, counts as depending on its object.
 *
 * @example
 * dependenciesOf(total).map((source) => source.name); // ["rows", "taxRate"]
 */
export function dependenciesOf(node: Dependency): Dependency[] {
  if (!(node instanceof Signal)) rejectArgument("dependenciesOf", "node", node, "a signal");
  const sources: (Trigger & { _subject?: Dependency })[] = sourcesOf(node as Source);
  // A lazy's own tags and expiry are options of it, and not nodes that its author made.
  return [...new Set(sources.filter((source) => !source._reason).map((source) => source._subject ?? source))];
}

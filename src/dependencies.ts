import { checkSignal } from "./arguments.js";
import { dependencyOf, roleOf, type Source, sourcesOf } from "./graph/index.js";
import type { Part } from "./scope/part.js";
import { subjectOf } from "./status/observers.js";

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
  checkSignal("dependenciesOf", "node", node, "a signal");
  const readers = (node as Part)._dependents?.() ?? [subjectOf(node) as unknown as Source];
  // A lazy's own tags and expiry are options of it, and not nodes that its author made.
  const sources = readers.flatMap(sourcesOf).filter((source) => !roleOf(source)?._reason);
  return [...new Set(sources.map(dependencyOf))];
}

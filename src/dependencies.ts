import { rejectArgument } from "./arguments.js";
import { dependencyOf, roleOf, Signal, type Source, sourcesOf } from "./graph/index.js";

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
  const { _node: behind = node } = node as { _node?: object };
  // A lazy's own tags and expiry are options of it, and not nodes that its author made.
  const parts = (node as { _parts?(): { _node: object }[] })._parts?.() ?? [];
  const sources = (parts[0] ? parts.map((part) => part._node) : [behind])
    .flatMap((reader) => sourcesOf(reader as Source))
    .filter((source) => !roleOf(source)?._reason);
  return [...new Set(sources.map(dependencyOf))];
}

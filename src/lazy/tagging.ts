import { checkType, rejectArgument } from "../arguments.js";
import { callbackError, report } from "../errors.js";
import { type CustomSource, type Derived, rewire } from "../graph/index.js";
import { untracked } from "../peer.js";
import type { TagScope } from "../tags/scope.js";
import type { Tags } from "./types.js";

export type TagsOfValue<T> = Exclude<Tags<T>[number], string>;

const NONE: readonly never[] = [];

/** A lazy's tags: the fixed ones, and those that its latest value gave. */
export class Tagging<T> {
  readonly _fixed: readonly CustomSource[];
  readonly _functions: readonly TagsOfValue<T>[];
  /** Both kinds. */
  _sources: readonly CustomSource[];

  constructor(
    name: string,
    tags: Tags<T>,
    readonly _scope: TagScope,
  ) {
    if (!Array.isArray(tags)) rejectArgument(name, "tags", tags, "an array of strings and functions");
    const isFunction = (tag: unknown): tag is TagsOfValue<T> => typeof tag === "function";
    this._sources = this._fixed = tags
      .filter((tag) => !isFunction(tag))
      .map((tag) =>
        typeof tag === "string"
          ? _scope._sourceOf(tag)
          : rejectArgument(name, "entry in tags", tag, "a string, or a function of the value"),
      );
    this._functions = tags.some(isFunction) ? tags.filter(isFunction) : NONE;
  }

  /** The tags of a value. A function that goes wrong is reported, and then the last tags stay: the value is good. */
  _tagsOf(value: T, name: string): string[] | undefined {
    if (!this._functions.length) return undefined;
    try {
      const tags = untracked(() => this._functions.flatMap((tagsOf) => tagsOf(value)));
      for (const tag of tags) checkType(name, "result of a function in tags", tag, "string");
      return tags;
    } catch (error) {
      report(callbackError(name, "a function in tags", error));
      return undefined;
    }
  }

  /** With `keepsLinks` the node goes on depending on its old tags too, until its next run. One may have fired. */
  _replace(node: Derived<T>, tags: string[], keepsLinks?: boolean): void {
    const dropped = new Set<unknown>(keepsLinks ? NONE : this._sources);
    this._sources = this._fixed.concat(tags.map((tag) => this._scope._sourceOf(tag)));
    for (const source of this._sources) dropped.delete(source);
    rewire(node, this._sources, (source) => !dropped.has(source));
  }
}

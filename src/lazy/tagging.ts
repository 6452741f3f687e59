import { checkType, rejectArgument } from "../arguments.js";
import { callbackError, report } from "../errors.js";
import { type Derived, type Port, rewire, untracked } from "../graph/index.js";
import { triggerOf } from "./tags.js";
import type { Tags } from "./types.js";

type TagsOfValue<T> = Exclude<Tags<T>[number], string>;

/** A lazy's tags: the fixed ones, and those that its latest value gave. */
export class Tagging<T> {
  readonly _fixed: Port[] = [];
  readonly _functions: TagsOfValue<T>[] = [];
  /** Both kinds. */
  _triggers: Port[] = this._fixed;

  constructor(name: string, tags: Tags<T>) {
    if (!Array.isArray(tags)) rejectArgument(name, "tags", tags, "an array of strings and functions");
    for (const tag of tags) {
      if (typeof tag === "string") this._fixed.push(triggerOf(tag));
      else if (typeof tag === "function") this._functions.push(tag);
      else rejectArgument(name, "entry in tags", tag, "a string, or a function of the value");
    }
  }

  /** The tags of a value. A function that goes wrong is reported, and then the last tags stay: the value is good. */
  _tagsOf(value: T, name: string): string[] | undefined {
    if (!this._functions[0]) return undefined;
    try {
      const tags = untracked(() => this._functions.flatMap((tagsOf) => tagsOf(value)));
      for (const tag of tags) checkType(name, "result of a function in tags", tag, "string");
      return tags;
    } catch (error) {
      report(callbackError(name, "a function in tags", error));
      return undefined;
    }
  }

  _replace(node: Derived<T>, tags: string[]): void {
    const dropped = new Set<unknown>(this._triggers);
    this._triggers = [...this._fixed, ...tags.map(triggerOf)];
    for (const trigger of this._triggers) dropped.delete(trigger);
    rewire(node, this._triggers, (source) => !dropped.has(source));
  }
}

// Where an issue is shown: at its own field, else at the nearest bound field above or below it, else at the form as a
// whole. A field is bound while something subscribes to its issues.
import { CustomSource, fire } from "../../graph/index.js";
import type { ReadonlySignal } from "../../peer.js";
import { computed } from "../../signals.js";
import type { Editor } from "../editing/editor.js";
import { isUnder, type Keys } from "../paths.js";
import type { Issue } from "../types.js";
import type { Touched } from "./touched.js";

/** Things by path. */
class PathTrie<Item> {
  _items: Item[] = [];
  readonly _below = new Map<string, PathTrie<Item>>();

  _at(path: Keys): PathTrie<Item> | undefined {
    return path.reduce((node: PathTrie<Item> | undefined, key) => node?._below.get(String(key)), this);
  }

  _add([key, ...rest]: Keys, item: Item): void {
    if (key === undefined) return void this._items.push(item);
    const below = this._below.get(String(key)) ?? new PathTrie();
    this._below.set(String(key), below);
    below._add(rest, item);
  }

  _remove([key, ...rest]: Keys, item: Item): void {
    const below = this._below.get(String(key));
    if (key === undefined) this._items = this._items.filter((other) => other !== item);
    else below?._remove(rest, item);
    if (key !== undefined && !below?._items.length && !below?._below.size) this._below.delete(String(key));
  }

  /** The items below it, nearest first. */
  *_descendants(): Generator<Item> {
    const nodes = [...this._below.values()];
    for (const node of nodes) {
      yield* node._items;
      for (const next of node._below.values()) nodes.push(next);
    }
  }
}

export interface PlacedIssue {
  readonly _issue: Issue;
  /** Whether it shows only once its field is touched. */
  readonly _waitsForTouch: boolean;
  /** Whether it goes to the form as a whole if no bound field takes it. */
  readonly _fallsToForm: boolean;
}

export const isSameIssue = (a: Issue, b: Issue): boolean =>
  a.message === b.message && isSameList(a.path, b.path, Object.is);

const isPlacedAlike = (a: PlacedIssue, b: PlacedIssue): boolean =>
  a._waitsForTouch === b._waitsForTouch && a._fallsToForm === b._fallsToForm && isSameIssue(a._issue, b._issue);

export function isSameList<Item>(
  a: readonly Item[],
  b: readonly Item[],
  isSame: (a: Item, b: Item) => boolean,
): boolean {
  return a.length === b.length && a.every((item, index) => isSame(item, b[index] as Item));
}

export class Placing {
  readonly _bound = new PathTrie<{ readonly _path: Keys }>();
  /** Changes when a field is bound or unbound. */
  readonly _bindings: CustomSource;
  readonly _byPath: ReadonlySignal<PathTrie<PlacedIssue>>;

  constructor(
    readonly _editor: Editor,
    readonly _touched: Touched,
    readIssues: () => PlacedIssue[],
  ) {
    this._bindings = new CustomSource({ _subject: _editor });
    // Most keystrokes leave the issues as they were, and then no field needs to look at them again.
    let last: PlacedIssue[] = [];
    const issues = computed(() => {
      const next = readIssues();
      if (!isSameList(next, last, isPlacedAlike)) last = next;
      return last;
    });
    // One index for all fields, so that a keystroke does not cost the number of fields times the number of issues.
    this._byPath = computed(() => {
      const trie = new PathTrie<PlacedIssue>();
      for (const placed of issues.value) trie._add(placed._issue.path, placed);
      return trie;
    });
  }

  /** A source that binds the field while it is watched. */
  _createBinding(path: Keys): CustomSource {
    const binding = { _path: path };
    const onWatched = (isWatched: boolean): void => {
      const wasBound = this._isBound(path);
      if (isWatched) this._bound._add(path, binding);
      else this._bound._remove(path, binding);
      if (wasBound !== this._isBound(path)) fire(this._bindings);
    };
    return new CustomSource({ _subject: this._editor, _onWatched: onWatched });
  }

  _isBound(path: Keys): boolean {
    return !!this._bound._at(path)?._items.length;
  }

  /** Undefined if no bound field is at, above or below the path. */
  _nearestBound(path: Keys): Keys | undefined {
    let above = path.length;
    while (above > 0 && !this._isBound(path.slice(0, above))) above--;
    if (above === path.length) return path;
    const [below] = this._bound._at(path)?._descendants() ?? [];
    const isBelowNearer = below && (!above || below._path.length - path.length < path.length - above);
    return isBelowNearer ? below._path : above ? path.slice(0, above) : undefined;
  }

  /** The issues to show at a path. The running computed then depends on them. */
  _issuesAt(path: Keys): Issue[] {
    const all = this._byPath.value;
    const here = all._at(path);
    const above = path.slice(0, -1).flatMap((_, depth) => all._at(path.slice(0, depth + 1))?._items ?? []);
    const others = [...above, ...(here?._descendants() ?? [])];
    if (others.length) this._bindings._track();
    const comesHere = ({ _issue: issue, _fallsToForm: fallsToForm }: PlacedIssue): boolean => {
      const target = this._nearestBound(issue.path) ?? (fallsToForm ? [] : issue.path);
      return target.length === path.length && isUnder(target, [path]);
    };
    const isShown = ({ _issue: issue, _waitsForTouch: waits }: PlacedIssue): boolean =>
      !waits || (path.length > 0 && this._touched._includes(path)) || this._touched._includes(issue.path);
    return [...others.filter(comesHere), ...(here?._items ?? [])].filter(isShown).map((placed) => placed._issue);
  }
}

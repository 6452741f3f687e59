// Finds an entry by a list of arguments, in nested maps. A primitive is a map key as it is, with no serialising.
import { isUrl } from "../kinds.js";
import { fingerprint, hasStructure } from "../structure.js";

export type KeyPath = readonly unknown[];
type Level = Map<unknown, unknown>;

/** Goes before a fingerprint, so that no string argument can be mistaken for one. */
const STRUCTURE = {};

const comparesByContent = (arg: unknown): boolean => typeof arg === "object" && (hasStructure(arg) || isUrl(arg));

export function toKeyPath(args: readonly unknown[], subject: string): KeyPath {
  if (!args.some(comparesByContent)) return args;
  return args.flatMap((arg) => (comparesByContent(arg) ? [STRUCTURE, fingerprint(arg, subject, "key")] : [arg]));
}

// The first level is the path's length, so a path never ends where a longer one goes on.
export class KeyIndex<Entry> {
  readonly _root: Level = new Map();

  _get(path: KeyPath): Entry | undefined {
    let found = this._root.get(path.length);
    for (let depth = 0; found && depth < path.length; depth++) found = (found as Level).get(path[depth]);
    return found as Entry | undefined;
  }

  /** Undefined removes the entry, and the levels that this leaves empty. */
  _set(path: KeyPath, entry: Entry | undefined, level = this._root, depth = 0): void {
    const key = depth ? path[depth - 1] : path.length;
    let next: Entry | Level | undefined = entry;
    if (depth < path.length) {
      const below = (level.get(key) as Level | undefined) ?? new Map();
      this._set(path, entry, below, depth + 1);
      next = below.size ? below : undefined;
    }
    if (next) level.set(key, next);
    else level.delete(key);
  }
}

// Paths at run time, and reading and writing frozen data by them. Only own keys count, so none reaches a prototype.
import { rejectArgument } from "../arguments.js";
import { isContainer, type Plain } from "../kinds.js";
import type { Path } from "./path-types.js";

export type Keys = readonly (string | number)[];

export function toKeys(subject: string, path: Path): string[] {
  if (typeof path === "string") return path.split(".");
  const isKeys = Array.isArray(path) && path.length && path.every((key) => ["string", "number"].includes(typeof key));
  return isKeys ? path.map(String) : rejectArgument(subject, "path", path, "a dotted string or an array of keys");
}

export function toKeyLists(subject: string, paths: readonly Path[] | undefined): string[][] | undefined {
  if (paths !== undefined && !Array.isArray(paths)) rejectArgument(subject, "paths", paths, "an array of paths");
  return paths?.map((path) => toKeys(subject, path));
}

export const showPath = (path: Keys): string => (path.length ? `"${path.join(".")}"` : "its root");

/** A key as it appears in a path: a number in an array. */
export const pathKey = (container: unknown, key: string): string | number => (Array.isArray(container) ? +key : key);

export const isIndex = (key: string): boolean => /^(0|[1-9]\d*)$/.test(key);

export const own = (container: unknown, key: string | number): unknown =>
  typeof container === "object" && container && Object.hasOwn(container, key) ? (container as Plain)[key] : undefined;

export const valueAt = (root: unknown, path: Keys): unknown =>
  path.reduce((value, key) => (isContainer(value) ? own(value, key) : undefined), root);

export function setOwn(container: Plain, key: string | number, value: unknown): void {
  // Assigning a key that is missing could reach a setter, such as `__proto__`.
  if (Object.hasOwn(container, key)) container[key] = value;
  else Object.defineProperty(container, key, { value, writable: true, enumerable: true, configurable: true });
}

/** The paths that are picked below some point: all of them, some by key, or none. */
export type PathTree = true | Map<string, PathTree> | undefined;

/** The paths that the `ignore` option picks. */
export type Ignored = PathTree;

export function addPath(tree: PathTree, [key, ...rest]: readonly string[]): PathTree {
  if (tree === true || key === undefined) return true;
  return (tree ?? new Map()).set(key, addPath(tree?.get(key), rest));
}

export const ignoredBelow = (ignored: Ignored, key: string | number): Ignored =>
  ignored === true || ignored?.get(`${key}`);

/** Whether `path` is one of `prefixes`, or below one. With none given, every path is. */
export const isUnder = (path: Keys, prefixes: readonly Keys[] | undefined): boolean =>
  prefixes?.some((prefix) => prefix.every((key, depth) => `${key}` === `${path[depth]}`)) ?? true;

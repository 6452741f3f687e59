// A tag is a source that its lazies depend on, so invalidating one is a single write.
import { afterCollection } from "../collection.js";
import { CustomSource, roleOf, type Source, type SourceRole } from "../graph/index.js";
import { addAllToLog, addToLog, type Moment, RecentLog } from "../moments.js";
import { currentInvalidator, invalidators } from "./invalidator.js";

/** An effect may be reachable through nothing but its tag. */
const watched = new Set<CustomSource>();

class TagRole implements SourceRole {
  _reason: { readonly kind: "tag"; readonly tag: string };

  constructor(
    readonly _scope: TagScope,
    tag: string,
  ) {
    this._reason = { kind: "tag", tag };
  }

  _onWatched(isWatched: boolean, source: CustomSource): void {
    if (isWatched) watched.add(source);
    else watched.delete(source);
  }
}

const forgetWhenCollected = afterCollection<TagRole>(({ _scope: scope, _reason: { tag } }) => {
  // The tag may have a new source by now.
  if (!scope._sources.get(tag)?.deref()) scope._forget(tag);
});

/** The tag that a source stands for, if it is one. */
export const tagOf = (source: Source): string | undefined => (roleOf(source)?._reason as { tag?: string })?.tag;

/** The tags of one store, or of all the lazies that belong to no store. */
export class TagScope {
  readonly _sources = new Map<string, WeakRef<CustomSource>>();
  readonly _log = new RecentLog<string>();

  _sourceOf(tag: string): CustomSource {
    return this._sources.get(tag)?.deref() ?? this._create(tag);
  }

  _create(tag: string): CustomSource {
    const role = new TagRole(this, tag);
    const source = new CustomSource(role);
    this._sources.set(tag, new WeakRef(source));
    forgetWhenCollected(source, role);
    return source;
  }

  _forget(tag: string): void {
    this._sources.delete(tag);
  }

  /** One of the tags that was invalidated after `since`. If too much has happened to know, it gives the first. */
  _findInvalidated(tags: readonly string[], since: Moment): string | undefined {
    return this._log._findSince(tags, since);
  }
}

/** Makes the scope's lazies that have the tag stale. Must be called in a write. */
export function touchTag(scope: TagScope, tag: string): void {
  const source = scope._sources.get(tag)?.deref();
  const role = source && (roleOf(source) as TagRole);
  // Lazies that are stale already keep the old reason, and so its invalidator.
  if (role && (currentInvalidator || invalidators.has(role._reason))) {
    role._reason = { kind: "tag", tag };
    if (currentInvalidator) invalidators.set(role._reason, currentInvalidator);
  }
  source?._touch();
}

/** Invalidates the given tags of one scope, or all of them. Must be called in a write. */
export function invalidateIn(scope: TagScope, tags: readonly string[] | undefined): void {
  if (!tags) addAllToLog(scope._log);
  for (const tag of tags ?? [...scope._sources.keys()]) {
    if (tags) addToLog(scope._log, tag);
    touchTag(scope, tag);
  }
}

export const unownedTags = new TagScope();

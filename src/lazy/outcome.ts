// What happens to a new value on its way in: `equals`, `dispose`, its tags and its expiry. An async lazy shares this.

import type { Derived } from "../graph/index.js";
import { untracked } from "../peer.js";
import { emit, type Observable } from "../status/observers.js";
import type { Lifetime } from "./expiry.js";
import type { Policy } from "./policy.js";

/** How a value came. */
export const enum ValueOrigin {
  /** The factory or the loader made it. */
  made,
  set,
  override,
}

/** Where a lazy keeps its value: a sync lazy in its node, and an async one apart from what its readers see. */
export interface Holder<T> {
  readonly _held: T;
  _hasValue(): boolean;
  _putValue(value: T): void;
}

/** A lazy's node, as far as its values concern it. */
export type PolicyNode<T> = Derived<T> & Observable & { readonly _policy: Policy<T> | undefined };

/** A value, and what the options say of it. */
export interface Arrival<T> {
  readonly _value: T;
  readonly _origin: ValueOrigin;
  readonly _isEqual: boolean;
  readonly _tags: string[] | undefined;
  readonly _lifetime: Lifetime | undefined;
}

/** Runs the user's callbacks on a value that is `age` old. They may throw, so this changes nothing. */
export function examine<T>(node: PolicyNode<T>, holder: Holder<T>, value: T, origin: ValueOrigin, age = 0): Arrival<T> {
  const policy = origin === ValueOrigin.override ? undefined : node._policy;
  return {
    _value: value,
    _origin: origin,
    _lifetime: policy?._expiry?._lifetimeOf(value, node.name, age),
    _isEqual: holder._hasValue() && areEqual(policy, holder._held, value),
    _tags: policy?._tagging?._tagsOf(value, node.name),
  };
}

export function areEqual<T>(policy: Policy<T> | undefined, previous: T, next: T): boolean {
  const equals = policy?._equals;
  return equals ? untracked(() => equals(previous, next)) : Object.is(previous, next);
}

export function takeValue<T>(node: PolicyNode<T>, holder: Holder<T>, arrival: Arrival<T>): void {
  const { _value: value, _isEqual: isEqual, _tags: tags, _lifetime: lifetime } = arrival;
  const policy = node._policy;
  const held = holder._held;
  const isMade = arrival._origin === ValueOrigin.made;
  if (!isMade) emit(node, "set");
  holder._putValue(isEqual ? held : value);
  if (isEqual) {
    if (isMade) discard(node, holder, value);
  } else if (policy && !(policy._ownsValue && Object.is(held, value))) {
    const ownedHeld = policy._ownsValue;
    policy._ownsValue = isMade;
    if (ownedHeld) policy._dispose?.(held);
  }
  if (isMade) emit(node, "computed");
  if (tags) policy?._tagging?._replace(node, tags);
  if (lifetime) policy?._expiry?._begin(node, lifetime);
}

/** Disposes a value that the factory made and that is not kept. */
export function discard<T>(node: PolicyNode<T>, holder: Holder<T>, value: T): void {
  if (!holder._hasValue() || !Object.is(value, holder._held)) node._policy?._dispose?.(value);
}

/** Empties the node, and lets go of `held`, the value that the lazy had. */
export function dropValue<T>(node: PolicyNode<T>, held: T): void {
  const policy = node._policy;
  node._empty();
  emit(node, "reset");
  if (policy?._tagging) policy._tagging._sources = policy._tagging._fixed;
  if (!policy?._ownsValue) return;
  policy._ownsValue = false;
  policy._dispose?.(held);
}

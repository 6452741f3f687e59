// signals-core's loops slow down threefold, for the user's own computeds too, once they have met a fifth class of node.
// So only a `Derived` and a `CustomSource` are ever linked. Every other signal that we give out is a handle for one.
import { Signal } from "../peer.js";

function Blank(): void {}
Blank.prototype = Signal.prototype;

/** An object that is an instance of `Signal` and has none of its fields. A subclass brings its own `value`. */
export const Handle = Blank as unknown as new <T>() => Signal<T>;

export interface Identity {
  /** What a user holds in place of the node. */
  readonly _handle?: object;
  /** What `dependenciesOf` names for it. Default: the handle. */
  readonly _subject?: object;
}

/** The identity of a node that has no field for it. A property would give a plain computed a new shape. */
export const identities = new WeakMap<object, Identity>();

/** The object that a user knows a node as. */
export function handleOf(node: object): object {
  const { _runner: runner, _role: role } = node as { _runner?: Identity; _role?: Identity };
  return (runner ?? role ?? identities.get(node))?._handle ?? node;
}

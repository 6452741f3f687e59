// signals-core's loops slow down threefold, for the user's own computeds too, once they have met a fifth class of node.
// So only a `Derived` and a `Port` are ever linked, and every other signal that we hand out is a face in front of one.
import { blendIn, Signal } from "./internals.js";

function Blank(): void {}
Blank.prototype = Signal.prototype;

/** An object that passes for a signal, and has none of a signal's fields. A subclass brings its own `value`. */
export const Face = Blank as unknown as new <T>() => Signal<T>;

export { blendIn };

/** What a plain computed of ours stands for. It is kept aside, since a property would give the computed a new shape. */
export const disguises = new WeakMap<object, { _face?: object; _subject?: object }>();

type Fronted = { _face?: object; _driver?: Fronted; _role?: Fronted; _notice?: unknown };

/** The object that a user knows a node as. */
export function faceOf(node: object): object {
  const known = node as Fronted;
  return (known._notice ? known._driver : (known._role ?? disguises.get(node)))?._face ?? node;
}

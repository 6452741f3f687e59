import { checkType } from "../arguments.js";
import { OURS } from "../kinds.js";
import { Signal } from "../peer.js";
import { createModel as createCoreModel, type Model } from "../signals.js";

interface Place {
  readonly _owner: object;
  readonly _key: string;
  readonly _original: unknown;
}

/** Where the families and mutations of a model are. */
function findCallables(model: object): Place[] {
  const places: Place[] = [];
  // A set visits what is added to it during the loop.
  const owners = new Set([model]);
  for (const owner of owners) {
    for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(Object(owner)))) {
      if (Object(value) !== value || value instanceof Signal) continue;
      if (typeof value === "function") {
        if (OURS in value) places.push({ _owner: owner, _key: key, _original: value });
      } else if (!("brand" in value || ArrayBuffer.isView(value))) owners.add(value);
    }
  }
  return places;
}

/**
 * signals-core's `createModel`, for a model with a family or a mutation in it. That one replaces every function by a
 * wrapper, which has no `invalidate` or `isPending`, and which `closeStore` cannot see into. This puts those two back.
 *
 * @example
 * const Users = createModel(() => ({ byId: family((id: number) => lazyAsync(() => api.user(id))) }));
 * new Users().byId.invalidate();
 */
export function createModel<Parts extends object, Args extends unknown[] = []>(
  factory: (...args: Args) => Parts,
): new (
  ...args: Args
) => Parts & Model<object> {
  checkType("createModel", "factory", factory, "function");
  function construct(...args: Args): object {
    let places: Place[] = [];
    const Wrapped = createCoreModel<object>(() => {
      const parts = factory(...args);
      places = findCallables(parts);
      return parts;
    });
    const model = new Wrapped();
    for (const place of places) Reflect.set(place._owner, place._key, place._original);
    return model;
  }
  return construct as never;
}

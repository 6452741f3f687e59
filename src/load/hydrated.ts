export const hydratedResults = new WeakMap<object, object>();

/**
 * The `result` that an async lazy had on the server, if it was hydrated. It is for adapters, whose first render has to
 * match the server's though the lazy may have moved on.
 *
 * @example
 * const serverSnapshot = hydratedResult(user) ?? user.result;
 */
export const hydratedResult = <Result>(source: { readonly result: Result }): Result | undefined =>
  hydratedResults.get(source) as Result | undefined;

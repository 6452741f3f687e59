/** For each record whose draft `persist` keeps: whether all of it is written. */
export const storedChecks = new WeakMap<object, () => boolean>();

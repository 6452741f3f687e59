/** The cell for anything at all below a live object. Read as a property, it is tracked. */
export const CONTENT = Symbol.for("lazy-signals.content");

/**
 * If `value` is one of a record's live objects, makes the running computed or effect depend on all that is inside it,
 * and returns true. It is for adapters, since such an object changes and stays the same object.
 *
 * @example
 * effect(() => trackContents(form.data.rows) && redraw());
 */
export const trackContents = (value: unknown): boolean => (value as { [CONTENT]?: true })?.[CONTENT] === true;

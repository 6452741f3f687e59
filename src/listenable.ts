declare const eventType: unique symbol;
declare const detailType: unique symbol;

/** Anything that {@link listen} accepts: a lazy, an async lazy, a timer, a tracked record, a family or a mutation. */
export interface Listenable<Event> {
  /** Carries the type of its events. It does not exist at run time. */
  readonly [eventType]: Event;
}

/** Something that raises further events for those who listen with `{ detailed: true }`. */
export interface Detailed<Event> {
  /** Carries the type of those events. It does not exist at run time. */
  readonly [detailType]?: Event;
}

/** The events of a {@link Listenable}. */
export type EventOf<Source> = Source extends Listenable<infer Event> ? Event : never;

/** The events that `{ detailed: true }` adds for a {@link Listenable}. */
export type DetailOf<Source> = typeof detailType extends keyof Source
  ? Exclude<Source[typeof detailType], undefined>
  : never;

/** The options of `listen`, `inspect` and `observeEvents`. */
export interface ListenOptions {
  /** Adds `aborted`, `verified`, `evicted`, `previewed`, `saving` and `saveFailed`. */
  detailed?: boolean;
}

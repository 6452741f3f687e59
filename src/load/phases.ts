// The life of an async lazy's loading: every phase, and every step from one to another.

export const enum Phase {
  /** Nothing is under way. Whether a read starts a load is for the node to say. */
  idle,
  /** A load is owed, and has to wait: for the event loop to turn, the stack to unwind, or a mutation to end. */
  deferred,
  /** Attempts are under way, and an answer will be current. */
  loading,
  /** A spared load has waited out an invalidation. Its answer will be stale. */
  outdated,
  /** Its store was closed. */
  closed,
}

export const enum Step {
  /** The loader is called. */
  start,
  /** A load is wanted, and may not start yet. */
  defer,
  /** An invalidation came, and the load is spared. */
  waitOut,
  /** The load is over: settled, superseded, abandoned, or ended by `set`, `override` or `reset`. */
  end,
  close,
}

const idle = Phase.idle;
const deferred = Phase.deferred;
const loading = Phase.loading;
const outdated = Phase.outdated;
const closed = Phase.closed;
const _ = undefined;

/** The phase after each step. A gap is a step that does not happen there. */
// biome-ignore format: it is a table
export const NEXT_PHASE: readonly (readonly (Phase | undefined)[])[] = [
  //              start    defer     waitOut   end   close
  /* idle     */ [loading, deferred, _,        idle, closed],
  /* deferred */ [loading, deferred, _,        idle, closed],
  /* loading  */ [_,       _,        outdated, idle, closed],
  /* outdated */ [_,       _,        outdated, idle, closed],
  /* closed   */ [_,       _,        _,        _,    _],
];

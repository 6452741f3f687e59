import { untracked } from "../peer.js";

/** A lazy that was read, and has put its load off. */
interface PutOff {
  _giveUpWaiting(): void;
}

/** Set while `withoutLoading` runs. */
export let putOffLoads: Set<PutOff> | undefined;

/**
 * Runs `read`, in which reading an async lazy starts no load. It is for adapters: a server's render would never use the
 * answer.
 *
 * @example
 * const name = withoutLoading(() => user.value?.name);
 */
export function withoutLoading<T>(read: () => T): T {
  const outer = putOffLoads;
  const own = new Set<PutOff>();
  putOffLoads = own;
  try {
    return untracked(read);
  } finally {
    putOffLoads = outer;
    for (const lazy of own) lazy._giveUpWaiting();
  }
}
